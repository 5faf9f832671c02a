"""An invented index X of A and B, which stands at 1000, 1100, 990, 990 and 1089."""

PRICES = """
    date,A,B
    2024-01-02,100,100
    2024-01-03,120,100
    2024-01-04,98,100
    2024-01-05,98,100
    2024-01-08,117.8,100
"""


class Family:
    def __init__(self, desk):
        self.desk = desk

    def book(self, name="X", more="", **keys):
        keys = {"formula": '"divisor"', "variants": '["PR"]', "base_level": 1000} | keys
        keys = {"currency": '"USD"', "calendar": '"weekdays"', "base_date": "2024-01-02"} | keys
        lines = [f"{key} = {value}" for key, value in keys.items() if value is not None]
        return "\n".join([f'id = "{name}"', 'name = "Invented"', *lines, more])

    def parent(self, more="", prices=PRICES, members=None, **keys):
        self.desk.load("prices", prices, "--currency", "USD")
        self.desk.define(self.book("X", more, **keys))
        members = members or "date,security,weight\n2024-01-02,A,50%\n2024-01-02,B,50%"
        self.desk.load("composition", members, "--index", "X")

    def derived_book(self, name, terms, **keys):
        return self.book(
            name, "[derived]\n" + terms.replace("; ", "\n"), formula='"derived"', **keys
        )

    def derive(self, name, terms, **keys):
        return self.desk.define(self.derived_book(name, terms, **keys))

    def levels(self, name, *options):
        return list(self.desk.levels(name, *options).values())

    def check_pack(self, name):
        pack = self.desk.folder / f"{name}.zip"
        self.desk.run("audit", name, "--out", pack)
        self.desk.run("verify-pack", pack)
        return pack
