"""Texts as other systems print them: each gives its own polynomial, or is refused."""

import json
import random
import string
from contextlib import suppress

import pytest

from algos import InputError
from harness import HarnessError
from harness.cli import main
from harness.matrixfile.reading import parse

READ = [
    ("matrix(GF(2), [[1,1],[1,1]])", "charpoly", [0, 0, 1]),
    (
        "# name: A\n# type: sparse matrix\n# nnz: 3\n# rows: 3\n# columns: 3\n2 1 1\n3 2 1\n1 3 1\n",
        "charpoly",
        [-1, 0, 0, 1],
    ),
    ("%%MatrixMarket matrix array real general\n%\n2 2\n1.2E2\n3\n2\n4\n", "charpoly", [474, -124, 1]),
    ("%%MatrixMarket matrix array unsigned-integer general\n2 2\n1\n3\n2\n4\n", "charpoly", [-2, -5, 1]),
    ("%%MatrixMarket matrix coordinate integer general\n2 2 3\n1 1 1\n1 1 2\n2 2 4\n", "charpoly", [12, -7, 1]),
    ("2\n1 2\n3 4\n", "charpoly", [-2, -5, 1]),
    ("2 2\n1 2\n3 4\n", "charpoly", [-2, -5, 1]),
    ("GF([[1, 2],\n    [3, 4]], order=7)", "charpoly", [5, 2, 1]),
    ("[Mod(1, 7), Mod(2, 7); Mod(3, 7), Mod(4, 7)]", "charpoly", [5, 2, 1]),
    ("Matrix(GF(7), 2, 2, [1,2,3,4]);", "charpoly", [5, 2, 1]),
    ("     [,1] [,2]\n[1,]    1    2\n[2,]    3    4\n", "charpoly", [-2, -5, 1]),
    ("\\begin{pmatrix} 1 & 2 \\\\ 3 & 4 \\end{pmatrix}", "charpoly", [-2, -5, 1]),
    ("Out[1]= {{1, 2}, {3, 4}}", "charpoly", [-2, -5, 1]),
    ("A := Matrix([[1, 2], [3, 4]]):", "charpoly", [-2, -5, 1]),
    ("A = [1 ...\n 2; 3 4];", "charpoly", [-2, -5, 1]),
    (
        "A =\n\n  Columns 1 through 2\n\n  1  2\n  4  5\n  7  8\n\n  Column 3\n\n  3\n  6\n  10\n",
        "charpoly",
        [3, -12, -16, 1],
    ),
    ('{"matrix": [[1, 2], [3, 4]]}', "charpoly", [-2, -5, 1]),
    ("[1,1/2;1/2,1/3]", "charpoly", ["1/12", "-4/3", 1]),
    ("[1,1/2;1/2,1/3]", "charpoly --field 7", [3, 1, 1]),
    ("[1,2;3,4]", "charpoly --field 2^31-2^27+1", [2013265919, 2013265916, 1]),
    ("0x57 0x00\n0x00 0x83\n", "charpoly --field 2^8 --modulus x^8+x^4+x^3+x+1", [193, 212, 1]),
]
# Reading past the named text would give the polynomial of another matrix.
REFUSED = [
    ("A = -matrix([[1,2],[3,4]])", "-matrix"),
    ("1/2*matrix([[2,4],[6,8]])", "1/2"),
    ("inv([1,2;3,5])", "inv"),
    ("toeplitz([1,2],[1,4])", "toeplitz"),
    ("[[1.e+10 0.e+00]\n [0.e+00 1.e+00]]", "rounded"),
    ("A =\n\nCommon scale factor is 1000\n\n   1   2\n   3   4\n", "scale"),
    ("A =\n\n   1.0e+03 *\n\n   1   2\n   3   4\n", "line 3"),
    ("row,col,value\n1,1,5\n2,2,6\n3,3,7", "positions"),
]
PREFIXES = [
    "-",
    "2*",
    "1/3 * ",
    "inv(",
    "inverse of\n",
    "3 ",
    "I - ",
    "times 10\n",
    "B*",
    "2^",
    "adj ",
    "% scaled by 2\n",
]
SUFFIXES = [
    "^2",
    "^-1",
    "/2",
    " * 3",
    " + 1",
    " - I",
    "^(-1)",
    "*B",
    "\n/ 4",
    ".inverse()",
    "**2",
    "\ntimes 5",
    "\n[5,6]",
]


@pytest.fixture
def run(tmp_path, capsys):
    def run(text, command="charpoly"):
        (tmp_path / "m").write_text(text)
        return main([*command.split(), str(tmp_path / "m")]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(("text", "command", "expected"), READ)
def test_it_is_read(run, text, command, expected):
    code, out, err = run(text, f"{command} --json")
    assert code == 0 and json.loads(out)["coefficients"] == expected
    assert f"{len(expected) - 1}x{len(expected) - 1}" in err and "matrix over" in err


@pytest.mark.parametrize(("text", "cause"), REFUSED)
def test_it_is_refused_with_the_cause(run, text, cause):
    code, out, err = run(text)
    assert (code, out) == (2, "") and cause in err and "line " in err


def test_a_field_in_the_text_may_not_contradict_the_flag(run):
    assert run("matrix(GF(2), [[1,1],[1,1]])", "charpoly --field 2")[:2] == (0, "x^2\n")
    code, _, err = run("matrix(GF(2), [[1,1],[1,1]])", "charpoly --field 3")
    assert code == 2 and "--field says 3" in err


def test_the_determinant(run):
    assert run("[1,1/2;1/2,1/3]", "det")[1] == "1/12\n" and run("[2,0;0,3]", "det --field 8")[1] == "a^2 + a\n"
    assert json.loads(run("[1,2;3,4]", "det --field 7 --json")[1])["determinant"] == 5


def test_what_was_skipped_is_said(run):
    assert "skipped line 1: 'My data'" in run("My data\n1 2\n3 4")[2]


def test_a_wrong_answer_of_flint_is_never_called_proved(run):
    code, out, err = run(f"[{10**20},0;0,0]", "minpoly --method flint --json")
    assert json.loads(out)["coefficients"] == [0, -(10**20), 1] if code == 0 else "is wrong" in err


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--format pari", "Polrev([1/12, -4/3, 1])"),
        ("--format pari --field 7", "Polrev([3, 1, 1])*Mod(1, 7)"),
        ("--format sage", "PolynomialRing(QQ, 'x')([1/12, -4/3, 1])"),
        ("--format magma --field 7", "Polynomial([GF(7) | 3, 1, 1]);"),
        ("--format latex", "x^{2}\n- \\frac{4}{3} x\n+ \\frac{1}{12}"),
    ],
)
def test_forms_for_other_systems(run, options, expected):
    assert run("[1,1/2;1/2,1/3]", f"charpoly {options}")[1] == expected + "\n"


def test_no_text_is_read_with_a_prefix_or_a_suffix_that_changes_its_meaning():
    changed = [prefix + text for text, _, _ in READ for prefix in PREFIXES if not text[0].isdigit() or "\n" in prefix]
    # After the last entry of a table, a fraction bar or a further digit only makes another entry.
    changed += [text.rstrip() + end for text, _, _ in READ for end in SUFFIXES if end != "/2" or text[-1] != "\n"]
    answered = []
    for text in changed:
        with suppress(HarnessError, InputError):
            parse(text.encode(), None)
            answered.append(text)
    assert not answered


def test_damaged_texts_are_read_or_refused_and_never_crash():
    rng, outcomes = random.Random(1), set()
    texts = [case[0] for case in READ + REFUSED] + ["toeplitz\ncolumn: 1 2\nrow: 1 3", "2 2 M\n1 1 1\n0 0 0"]
    pieces = [*string.punctuation, *"\n\t 09e²٣", "9" * 30, "GF(4)", "Mod(", "1/2", "\\frac", "...", "[[", "0x"]
    for _ in range(3000):
        text = rng.choice(texts)
        for _ in range(rng.randint(1, 3)):
            at = rng.randint(0, len(text))
            text = text[:at] + rng.choice([*pieces, "", "", rng.choice(texts)]) + text[at + rng.choice([0, 0, 1, 4]) :]
        try:
            outcomes.add(parse(text.encode(), rng.choice([7, 7, 7, None])).matrix.shape[0])
        except (HarnessError, InputError):
            outcomes.add("refused")
    assert {"refused", 2, 3} <= outcomes
