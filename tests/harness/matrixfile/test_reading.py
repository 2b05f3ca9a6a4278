import io
import itertools
import tracemalloc

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

from harness import HarnessError
from harness.matrixfile.reading import parse, read_matrix

MATRIX = [[1, -2, 0], [3, 1, -2], [40, 3, 1]]
CSV = "1,-2,0\n3,1,-2\n40,3,1\n"
TRIPLES = "".join(f"{i + 1} {j + 1} {x}\n" for i, row in enumerate(MATRIX) for j, x in enumerate(row) if x)
BANNER = "%%MatrixMarket matrix coordinate integer general\n"


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def workbook(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


def written_by_scipy(matrix):
    scipy.io.mmwrite(stream := io.BytesIO(), matrix)
    return stream.getvalue()


def entries(content):
    return parse(content if isinstance(content, bytes) else content.encode(), None).matrix.to_dense().tolist()


@pytest.mark.parametrize(
    "content",
    [
        *(CSV.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32")),
        *(CSV.replace(",", separator) for separator in (";", "\t", " ", " , ", "|")),
        *(CSV.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,\n", ",\n")),
        *(heading + CSV for heading in ("My matrix, 3 by 3\n", "a,b,c\n", "Toeplitz\n\nx1,x2,x3\n", "# 3 3\n")),
        ("Matrice à 3 lignes\n" + CSV).encode("cp1252"),
        ",0,1,2\n0,1,-2,0\n1,3,1,-2\n2,40,3,1\n",
        '"1.0","−2.0","0.0"\n"3.0","+1","-2"\n"4.0e1","3","1"',
        "1,0;-2,0;0,0\n3,0;1,0;-2,0\n40,0;3,0;1,0",
        str(MATRIX),
        str(np.array(MATRIX)),
        repr(np.array(MATRIX, float)),
        "A = [1,-2,0; 3,1,-2; 40,3,1];",
        "[ 1 -2  0]\n[ 3  1 -2]\n[40  3  1]",
        "{{1, -2, 0}, {3, 1, -2}, {40, 3, 1}}",
        "3\n" + CSV,
        "3 3\n1 -2 0\n3 1 -2\n40 3 1",
        "sage: A\n[ 1 -2  0]\n[ 3  1 -2]\n[40  3  1]",
        f"Matrix(3, 3, {[x for row in MATRIX for x in row]});",
        "matrix(c(1, 3, 40, -2, 1, 3, 0, -2, 1), nrow=3)",
        "     [ 1 -2  0]\nA := [ 3  1 -2]\n     [40  3  1]",
        "%1 =\n[ 1 -2  0]\n\n[ 3  1 -2]\n\n[40  3  1]\n",
        "$A = \\left(\\begin{array}{rrr} 1 & -2 & 0 \\\\ 3 & \\frac{2}{2} & -2 \\\\ 40 & 3 & 1 \\end{array}\\right)$",
        "0x1 -0x2 0\n3 1 -2\n0X28 3 1",
        workbook([["A title"], [], *MATRIX]),
        written_by_scipy(np.array(MATRIX, float)),
        written_by_scipy(scipy.sparse.coo_array(MATRIX)),
        npy(MATRIX),
        npy(np.asfortranarray(MATRIX, ">f8")),
        f"{BANNER}% a comment\n3 3 8\n{TRIPLES}",
        "%%matrixmarket MATRIX array real general\n3 3\n1.0\n3\n40\n-2\n1\n3\n0\n-2\n1\n",
        f'"{BANNER.strip()}"\n3 3 8\n{TRIPLES}',
        f"\x1b[1m{BANNER.strip()}\x1b[0m\n3 3 8\n{TRIPLES}",
        f"```csv\n{CSV}```\n",
        f"3 3 M\n{TRIPLES}0 0 0\n",
        "toeplitz\ncolumn: 1 3 40\nrow: 1 -2 0\n",
        "A title\nToeplitz;;;\nFirst column;1;3;40\nFirst row;1;-2;0\n",
        "toeplitz-like\nG: 1 3 40\nG: 1 0 0\nH: 1 0 0\nH: 0 -2 0\n",
        "toeplitz\ncolumn: 0 3\n39\nrow: 0 -2 -1\nhankel\ncolumn: 1 0 1\nlast row: 1 0 1\n",
    ],
    ids=itertools.count(),
)
def test_every_form_gives_the_same_matrix(content):
    assert entries(content) == MATRIX


@pytest.mark.parametrize("digits", [17, 30, 6000])
@pytest.mark.parametrize("form", ["{}.0 0\n0 1", "[{},0;0,1]", BANNER + "2 2 1\n1 1 {}", "hankel\ncolumn: {} 0"])
def test_no_integer_passes_through_a_float(form, digits):
    assert entries(form.format(f"-1{'0' * (digits - 1)}1"))[0][0] == -(10**digits) - 1


@pytest.mark.parametrize(("symmetry", "sign"), [("symmetric", 1), ("skew-symmetric", -1)])
def test_half_a_matrix_is_mirrored(symmetry, sign):
    assert entries(BANNER.replace("general", symmetry) + "2 2 1\n2 1 7") == [[0, 7 * sign], [7, 0]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,2\n\n3\n", "line 3: row 2 has 1 entries"),
        ("1,2,3\n4,,6\n7,8,9", "line 2: entry 2 is empty"),
        ("1,2,3\n4,5,6", "not square: it has 2 rows of 3 entries on lines 1 to 2"),
        ("1 2\n3 1/0", "line 2: .* denominator 0"),
        ("1 2\n3 0.5", "line 2: .* is not an integer"),
        ("1,2\n3,1.23457E+17", "line 2: .* may have been rounded"),
        ("1;2\n3;1.234", "line 2: .* decimals or a thousands separator"),
        ("1,2,O\n4,5,6\n7,8,9", "line 1: entry 3"),
        ("", "there is no matrix"),
        ("[[1,2],[3,4]", "never closed"),
        ("[" * 100_000, "nested only two deep"),
        (BANNER + "1000000000 1000000000 1\n1 1 1", "line 2: n is limited"),
        (BANNER + "2 2 2\n1 1 1", "announces 2 entries, but the file has 1"),
        (BANNER + "2 2 1\n0 1 1", "line 3: .* outside"),
        ("999999999 999999999 M\n0 0 0", "line 1: n is limited"),
        ("2 2 M\n1 1 1\n", "cut short"),
        (npy(MATRIX).replace(b"(3, 3), }" + b" " * 12, b"(9999999, 9999999), }"), "limited to n"),
        (npy(MATRIX)[:-1], "cut short"),
        (npy([[2.0**60]]), "round"),
        (npy(np.array([[1]], object)), "holds object"),
        ("toeplitz\ncolumn: 1 2\nrow: 5 3", "line 1: .*corner"),
        ("toeplitz\ncolumn: 1 2\nrow: 1", "line 3: this vector has 1 entries"),
        ("toeplitz\ncolum: 1 2", "Did you mean 'column'"),
        ("[Mod(1,5),Mod(2,7);3,4]", "line 1: this names the field 7"),
        ("matrix(Zmod(8), [[1,2],[3,4]])", "no field"),
        ("[1,1/7;2,3]*Mod(1,7)", "divides its denominator"),
        ("Toeplitz matrix\n1 2\n3 4", "title says toeplitz"),
        (workbook([[10**17]]), "rounded"),
        ("column: 1 2", "must name the class"),
        (b"PK\x03\x04", "save the sheet as CSV"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_is_reported_with_its_line(tmp_path, content, message):
    (tmp_path / "m").write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(HarnessError, match=message):
        read_matrix(tmp_path / "m", None)


def test_the_structure_of_a_dense_file_is_found():
    matrix = parse(npy(np.add.outer(np.arange(30), np.arange(30)) ** 7), 101).matrix
    assert (matrix.structure, matrix.displacement_rank) == ("hankel-like", 2)


def test_a_sparse_file_takes_memory_that_follows_its_entries():
    n = 20_000
    bands = "".join(f"{i} {j} {3 + i - j}\n" for i in range(1, n + 1) for j in (i - 1, i, i + 1) if 0 < j <= n)
    entries(BANNER + "1 1 1\n1 1 1")
    for size, count, lines, rank in [(n, 3 * n - 2, bands, 2), (16384, 1, "7 9 1", 2)]:
        tracemalloc.start()
        matrix = parse(f"{BANNER}{size} {size} {count}\n{lines}".encode(), 101).matrix
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert (matrix.structure, matrix.displacement_rank) == ("toeplitz-like", rank) and peak < 30e6
