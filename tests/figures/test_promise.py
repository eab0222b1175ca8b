from planner.figures.promise import promise


def test_a_plan_without_protection_promises_nothing(plan):
    assert promise(plan, "EUR")[0] == "nothing guaranteed"
    zero = plan.replace(settings={"uncertainty": "budget", "budget": {"travel": 0}}, worst_cost=170)
    assert promise(zero, "EUR")[0] == "nothing guaranteed"


def test_a_robust_plan_names_its_worst_cost_and_its_set(robust):
    """80 km, and 62 kWh at 0.50 after a first leg that used 2 more."""
    headline, words = promise(robust[1], "EUR")
    assert headline == "at worst EUR 111"
    assert words.startswith("Guaranteed")
    assert "every leg" in words


def test_an_adaptive_plan_owns_up_to_hindsight_and_to_a_missing_proof(plan):
    added = [{"vehicle": "van", "stops": ["D", "A", "D"]}] * 3
    plan = plan.replace(settings={"uncertainty": "box", "adaptive": True}, worst_cost=200)
    for proved, start in ((True, "Proved"), (False, "Not proved")):
        adaptation = {"proved": proved, "rounds": 2, "scenarios": added}
        headline, words = promise(plan.replace(adaptation=adaptation), "EUR")
        assert ("not proved" in headline) != proved
        assert words.startswith(start)
        assert "hindsight. 3 scenarios added in 2 rounds." in words
