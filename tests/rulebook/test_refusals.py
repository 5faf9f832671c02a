import pytest

from ledger.errors import BadInput
from ledger.rulebook.faults.book import faults
from ledger.rulebook.loader import parse
from tests.review.world import HEAD

REVIEW = 'reviews.x.months = [3]\nreviews.x.adjustment.day = "last Friday"\n'
SIZE = 'screens.size = { field = "market_cap_usd", above = 5 }\n'
TOP = 'selection.rank_by = "price"\nselection.count = 3\n'


def found(tables, **settings):
    return faults(parse(HEAD + tables, settings), lambda name: name == "XNYS")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ("live_dat = 2020-01-01", "live_dat: unknown key (did you mean 'live_date'?)"),
        ("precision.levels = 2", "precision.levels: unknown key (did you mean 'level'?)"),
        (
            "screens.x.members.atleast = 1",
            "screens.x.members.atleast: unknown key (did you mean 'at_least'?)",
        ),
        ("reviews.x.months = [3]", "reviews.x.adjustment: this key is needed"),
        (
            REVIEW.replace("last Friday", "last friday"),
            "reviews.x.adjustment.day: must be a day such",
        ),
        (
            REVIEW.replace("[3]", "[13]"),
            "reviews.x.months: must be less than or equal to 12, not 13",
        ),
        ('weighting.cap = "lots"', 'weighting.cap: must be a number, or a percentage such as "8%"'),
        ("weighting.cap = 8", "weighting.cap: must be less than or equal to 1, not 8"),
        ("weighting.cap = nan", "weighting.cap: must be a finite number"),
        ('weighting.scheme = "x"', "weighting.scheme: must be 'equal', 'field', "),
        ("screens.x.equals = 5", "screens.x.equals: must be a valid boolean, not 5"),
        ("selection = 5", "selection: must be a table"),
        ("withholding.US = 30", "withholding.US: must be less than or equal to 1"),
        ("identifiers.TR.ric = 'x'", "identifiers.TR: must be 'PR', 'NTR' or 'GTR'"),
        ("notice.actions = 'soon'", 'notice.actions: must be a period such as "2 trading days"'),
        ("[selection", "the rule book is not valid TOML"),
    ],
)
def test_a_wrong_shape_is_refused_with_its_key(tables, message):
    with pytest.raises(BadInput) as refusal:
        parse(HEAD + tables)
    assert str(refusal.value).startswith(message)


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("screens.sise.above", "the rule book has no screens.sise (did you mean 'size'?)"),
        ("selektion.count", "selektion is an unknown key (did you mean 'selection'?)"),
        ("selection.cuont", "unknown key (did you mean 'count'?)"),
        ("base_level.x", "base_level is a value, not a table"),
        ("weighting.ladder.caps.0", "weighting.ladder.caps is a value, not a table"),
    ],
)
def test_a_setting_on_a_path_that_does_not_exist_is_refused(key, message):
    with pytest.raises(BadInput) as refusal:
        parse(HEAD + SIZE, {key: "1"})
    assert str(refusal.value).startswith(f"{key}: {message}")


def test_settings_are_laid_over_the_text():
    settings = {"id": "2024", "screens.size.members.above": "1e3", "identifiers.PR.ric": ".X"}
    book = parse(HEAD + SIZE, settings)
    assert (book.id, book.screens["size"].members.above) == ("2024", 1000)
    assert book.identifiers["PR"].ric == ".X"


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        (
            SIZE.replace("cap_usd", "cap"),
            "screens.size.field: unknown field 'market_cap' (did you mean 'market_cap_usd'?)",
        ),
        (
            'selection.rank_by = "company"',
            "selection.rank_by: company is a text, and a number is needed",
        ),
        ('screens.x.field = "free_float"', "screens.x: sets no limit"),
        (TOP + "selection.entry = 4", "selection.entry: needs a count"),
        (TOP + "selection.most_per.price = 1", "selection.most_per.price: price is a number"),
        (TOP + 'selection.reserve = 1\nweighting.floor = "1%"', "selection.reserve: an entrant"),
        (TOP + 'selection.unit = "company"\nselection.minimum = 2', "selection.unit: a minimum"),
        (TOP + 'weighting.floor = "40%"', "weighting.floor: the members would add up to 120%"),
        ('weighting.cap_by = "company"', "weighting.cap_by: needs a cap"),
        (
            "weighting.steps.x = { trigger = 0.1, target = 0.2 }",
            "weighting.steps.x.target: is above",
        ),
        ('fields.x.ratio = "price"', "fields.x.ratio: needs two fields"),
        ('fields.x.measure = "volatility"', "fields.x.months: is needed"),
        ('disruption.calendar = "MARS"', "disruption.calendar: unknown calendar"),
        (
            REVIEW + TOP + 'weighting = { scheme = "field", field = "price" }\n'
            'reviews.x.scope = "replace"\n'
            'reviews.x.replace.leaves = { field = "price", below = 1 }',
            "reviews.x.replace.weights: is needed",
        ),
        ("screens.x.above = 1", "screens.x: needs either a field or any_of"),
        ('screens.x = { field = "country", above = 1 }', "screens.x.above: country is a text"),
        (
            'screens.x = { field = "general_partner", equals = "no" }',
            "screens.x.equals: general_partner is a flag",
        ),
        (
            'screens.x = { field = "price", above = 2, below = 2 }',
            "screens.x: no value can lie between",
        ),
        (
            'screens.x = { field = "price", above = 2, quarters = 2, passes = 3 }',
            "screens.x.passes: is more than",
        ),
        (
            'screens.x = { above = 1, any_of.a = { field = "price", above = 2 } }',
            "screens.x.above: has no field",
        ),
        ('fields.a.fallback = "b"\nfields.b.one_minus = "a"', "fields.a: depends on itself"),
        ('fields.a = { type = "flag", default = 1 }', "fields.a.default: is no flag"),
        (
            'fields.free_float.type = "text"',
            "fields.free_float.type: free_float is built in as a number",
        ),
        (
            REVIEW + 'reviews.x.adjustment.calendar = "XXXX"',
            "reviews.x.adjustment.calendar: unknown calendar 'XXXX'",
        ),
        (
            REVIEW + REVIEW.replace(".x.", ".y."),
            "reviews.y.months: month 3 already has the review 'x'",
        ),
        (
            REVIEW + 'reviews.x.selection.day = "last day"',
            "reviews.x: selection, weighting and adjustment must come",
        ),
        (
            REVIEW.replace("last Friday", "selection day"),
            "reviews.x: the selection day is counted from itself",
        ),
        (REVIEW + 'reviews.x.scope = "replace"', "reviews.x.replace: this table and"),
        (REVIEW + 'reviews.x.scope = "refresh"', "reviews.x.scope: a refresh needs"),
        (
            'quarters = { months = [3], day = "selection day" }',
            "quarters.day: must be a day of the month",
        ),
        ("selection.count = 3", "selection.rank_by: is needed"),
        (TOP + "selection.minimum = 4", "selection.minimum: is more than the count of 3"),
        (
            TOP
            + SIZE
            + 'selection.minimum = 2\nselection.relaxations.a = { screen = "sise", above = 1 }',
            "selection.relaxations.a.screen: unknown screen 'sise' (did you mean 'size'?)",
        ),
        (
            TOP + 'weighting = { scheme = "rank", ranks = [0.5, 0.25, 0.2] }',
            "weighting.ranks: the weights add up to 95%, not 100%",
        ),
        (
            TOP + 'weighting = { scheme = "rank", ranks = [0.5, 0.5] }',
            "weighting.ranks: its 2 weights need",
        ),
        (
            'weighting = { scheme = "blend", blend = { price = 0.6, free_float = 0.5 } }',
            "weighting.blend: the weights add up to 110%",
        ),
        (TOP + 'weighting.cap = "30%"', "weighting.cap: 3 members can add up to only 90%"),
        (
            TOP + "weighting.ladder.caps = [0.4, 0.25]",
            "weighting.ladder.caps: 3 members can add up to only 90%",
        ),
        ('weighting.field = "price"', "weighting.field: this key and"),
        ('implementation = { method = "shares", days = 2 }', "implementation.days: only weights"),
        ('implementation.method = "drift"', "implementation.method: drift needs"),
        ("base_divisor = 1", "base_level: give either"),
        ("base_selection_day = 2020-01-02", "base_selection_day: lies after the base date"),
        ('identifiers.PR.isin = "DE000SLA0BR6"', "identifiers.PR.isin: 'DE000SLA0BR6' is no ISIN"),
        ("withholding.usa = 0", "withholding: 'usa' is no country code"),
        (
            'intraday.time_zone = "Europe/Berln"',
            "intraday.time_zone: unknown time zone 'Europe/Berln' (did you mean 'Europe/Berlin'?)",
        ),
    ],
)
def test_a_fault_names_its_key_and_cause(tables, fault):
    (only,) = found(tables)
    assert only.startswith(fault)


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"calendar": '["XNYS", "XLNO"]'}, "calendar: unknown calendar 'XLNO'"),
        ({"variants": '["PR", "PR"]'}, "variants: PR is named twice"),
        ({"formula": "shares", "base_divisor": "1"}, "base_divisor: the shares formula has no"),
        ({"formula": "price-weighted", "weighting.cap": "0.5"}, "weighting: a price-weighted"),
        ({"formula": "shares", "implementation.method": "cap-factors"}, "implementation.method"),
    ],
)
def test_a_fault_in_the_head_is_found(settings, fault):
    assert found("", **settings)[-1].startswith(fault)
