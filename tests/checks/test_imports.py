"""Warnings about facts that look odd beside the record, as they come in."""

from tests.calculation.tiny import DAYS, action_file, table


def test_action_that_comes_again_under_another_ex_date(tiny):
    tiny.start("A 100", "2 A split new=11 old=10")
    said = tiny.desk.load("actions", action_file("3 A stock_dividend new=1 old=10")).err
    assert f"stands again ex {DAYS[3]} with the same terms" in said


def test_monthly_dividend_is_no_duplicate(tiny):
    tiny.start("A 100", "2 A dividend amount=1")
    assert "warning" not in tiny.desk.load("actions", action_file("22 A dividend amount=1")).err


def test_issues_of_one_day_compound_unless_the_ratio_is_divided_as_advised(tiny):
    # Ten shares at 20 get three more at 6 and five for nothing: (200 + 18) / 18.
    issues = "1 A rights new=3 old=10 price=6; 1 A stock_dividend new=5 old=13"
    said = tiny.start("A 20 12.111111").desk.load("actions", action_file(issues)).err
    assert ("two issues of new shares compound" in said, tiny.levels()) == (True, "1000.00")


def test_fixing_that_is_upside_down_beside_the_record(tiny):
    tiny.fixings("0,USD,JPY,150")
    said = tiny.desk.load("fx", table("date,base,quote,rate", "1,JPY,USD,150")).err
    assert f"upside down: JPY/USD on {DAYS[1]} is 150 after 150" in said


def test_history_that_is_imported_again_under_another_name(tiny):
    tiny.start("A 11 12 13 14 15; C -")
    rows = ";".join(f"{day},C,{11 + day}" for day in range(5))
    said = tiny.desk.load("prices", table("date,security,close", rows)).err
    assert f"A and C have the same closes from {DAYS[0]} to {DAYS[4]}" in said
