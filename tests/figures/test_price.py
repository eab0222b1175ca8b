import pytest

from planner.figures.price import LABEL_PX, Offer, price_cells, price_figure


@pytest.fixture
def offers(plan, outcome_of):
    """The safest is also the cheapest, because it gives up two orders."""
    short = plan.replace(routes=plan.routes[:1], unserved=[{"id": "B"}, {"id": "C"}], cost={"total": 60})
    return [
        Offer("Expected", plan, outcome_of(100)),
        Offer("Cautious", plan.replace(cost={"total": 187}, worst_cost=200), outcome_of(950)),
        Offer("Worst case", short, outcome_of(1000)),
        Offer("Not simulated yet", plan, None),
    ]


def test_a_level_that_leaves_orders_out_is_no_bargain(offers):
    assert [price_cells(offer, offers, "EUR")[2] for offer in offers[:3]] == [
        ("EUR 170", "the cheapest"),
        ("EUR 187", "+10.0%"),
        ("EUR 60.00", "for fewer orders"),
    ]
    figure = price_figure(offers, "EUR")
    joined, apart = figure.data
    assert (joined.x, joined.y, apart.y) == ((0.1, 0.95), (170, 187), (60,))
    assert "Worst case: 2 orders fewer" in [label.text for label in figure.layout.annotations]


def test_an_order_that_no_level_serves_counts_against_none(offers):
    short = offers[2:3] * 2
    assert price_cells(short[0], short, "EUR")[1:3] == [("2", ""), ("EUR 60.00", "the cheapest")]


def test_each_rate_has_its_interval(offers):
    assert price_cells(offers[1], offers, "EUR")[3:] == [("EUR 200", ""), ("95%", "93% to 96%")]
    bars = price_figure(offers, "EUR").data[0].error_x
    assert (bars.arrayminus[1], bars.array[1]) == pytest.approx((0.02, 0.01))


def test_levels_on_one_spot_have_their_names_apart(offers):
    first, second = price_figure([offers[1]] * 2, "EUR").layout.annotations
    assert second.ay - first.ay == pytest.approx(LABEL_PX)
