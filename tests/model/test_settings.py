import pytest

from planner.model import InputError, Settings, parse_settings


def test_null_settings_are_the_defaults():
    assert parse_settings(dict.fromkeys(Settings.model_fields)) == Settings()


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("policy", "threshold", "not available"),
        ("solver", "exact", "not available"),
        ("uncertainty", "box", "not available"),
        ("energy_set", "route-budget", "not available"),
        ("policy", "planed", "not a known choice"),
        ("seed", -1, "too low"),
        ("threads", 0, "too low"),
        ("time_limit_s", 0, "too low"),
        ("iterations", 1.5, "not a whole number"),
        ("plugs", True, "not a number"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(field, value, cause):
    with pytest.raises(InputError, match=f"{field}: .* is {cause}"):
        Settings(**{field: value})
