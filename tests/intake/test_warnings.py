def test_one_cause_in_many_files_is_one_line_after_the_graver_ones(desk):
    gaps = [
        f"date,security,close\n2020-01-{day:02},A,\n2020-01-{day:02},B,1" for day in range(1, 22)
    ]
    jump = "date,security,close\n2020-01-02,L,1.5\n2020-01-03,L,150\n2020-01-06,L,\n2020-01-07,L,"
    first, second = desk.read("prices", *gaps, jump).warnings
    assert "L is about 100 times higher from 2020-01-03" in first
    assert second.startswith("in 22 files: left out 23 rows with no close: file.csv (1 row: 2), ")
    assert second.endswith("file20.csv (1 row: 2), file21.csv (2 rows: 4, 5)")


def test_every_security_that_jumps_is_named_with_its_days(desk):
    names = [f"S{number}" for number in range(25)]
    text = f"date,{','.join(names)}\n2020-01-02{',1' * 25}\n2020-01-03{',100' * 25}"
    (warning,) = desk.read("prices", text, currency="USD").warnings
    assert all(f"{name} is about 100 times higher from 2020-01-03" in warning for name in names)


def test_an_unknown_currency_code_gets_a_warning(desk):
    desk.read("securities", "security,currency\nX,UDS\nY,GBX\nZ,DEM")
    assert desk.warnings == "no currency of ISO 4217 has the code UDS; check the spelling"


def test_a_header_alone_is_not_said_to_have_unused_columns(desk):
    desk.read("fx", "date,base,quote,rate\n")
    assert "header but no rows" in desk.warnings
    assert "did not use" not in desk.notes
