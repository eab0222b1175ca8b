import io

import numpy as np
import pytest

from planner.model import InputError, Settings
from planner.studies.combinations import combinations, read_values
from planner.workspace.drivers import switched, with_drawn_scenarios, with_uploaded_scenarios
from planner.workspace.presets import CAUTIOUS
from planner.workspace.study_options import PARAMETERS, for_sweep, parameters_of
from tests.browser.driver import small_day


@pytest.mark.parametrize("policy", ["planned", "threshold"])
@pytest.mark.parametrize("name", [*PARAMETERS, "charger[Y1]"])
def test_every_parameter_on_offer_can_be_swept_as_it_comes(policy, name):
    day = small_day(chargers=[{"id": "Y1", "depot": "D1", "power_kw": 150, "price_per_kwh": 0.2}])
    day = day.replace(vehicles=[day.vehicles[0].replace(count=4)])
    vary = {name: read_values(parameters_of(day)[name].values)}
    rows = combinations(day, vary, for_sweep(switched(Settings(), policy), CAUTIOUS.mix(day), vary))
    assert len({repr(row.case) for row in rows}) == len(vary[name])


def test_an_uploaded_file_is_kept_only_if_it_fits(tmp_path):
    def upload(shape):
        np.save(file := io.BytesIO(), np.ones(shape))
        return with_uploaded_scenarios(
            switched(Settings(), "threshold"), small_day(), tmp_path, "mine.npy", file.getvalue()
        )

    with pytest.raises(InputError, match=r"^mine\.npy has the shape"):
        upload((2, 4, 4))
    settings = upload((2, 3, 3))
    assert [str(file) for file in tmp_path.rglob("*.npy")] == [settings.scenario_file]
    assert with_drawn_scenarios(settings) == Settings(policy="threshold", scenarios=20)
