from experiments import million


def test_the_polynomial_has_the_determinants_value():
    record = million.measure(701)
    assert record["certified"] and record["value"] == record["determinant"] != 0
