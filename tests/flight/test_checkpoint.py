import pytest

from flight import FlightApp, InputError
from flight.checkpoint import seal, unseal
from flight.state import DeltaVAccount, State, StationKeepingCycle
from ground_sim import flight_app, load_scenario
from tests.flight.faults import app_after, fault, with_faults
from tests.helpers import flown


@pytest.mark.parametrize("name", ["out-of-plane", "navigation-faults", "missed-burn", "fly-by"])
def test_a_reboot_at_every_cycle_changes_no_bit(name):
    run = flown(name)
    app = FlightApp(run.mission.config, run.mission.kernel)
    for cycle in run.cycles:
        app = FlightApp.restore(app.checkpoint(), run.mission.kernel)
        assert app.step(cycle.measurement) == cycle.command
    assert app.counters == run.counters


def test_the_injected_reboot_gives_the_same_burns(nominal):
    assert with_faults(fault("reboot", 0, duration_orbits=8)).burns == nominal.burns


def test_renamed_types_and_fields_keep_their_stored_names(nominal):
    state = State(nominal.schedule, nominal.target_m, scheduled_s=1.0, outlier_count=2)
    state.station_keeping_cycle = StationKeepingCycle(3.0, 4.0, (0.5,) * 6)
    state.delta_v_account = DeltaVAccount(5.0, 0.0, 0.1, 0.0)
    saved = seal(state)
    for stored in (
        *('"round":{"Round":[3.0,', '"spending":{"Spending":[5.0,'),
        *('"laid_s":1.0,"laid_a_m":0.0', '"rival":null,"rival_count":2'),
    ):
        assert stored.encode() in saved
    assert unseal(saved) == state


def test_a_damaged_checkpoint_is_refused(nominal):
    saved, kernel = app_after(5, nominal).checkpoint(), nominal.mission.kernel
    flipped = [
        saved[:k] + bytes([saved[k] ^ 1]) + saved[k + 1 :]
        for k in [*range(90), *range(90, len(saved), 97)]
    ]
    for damaged in [b"", saved[:-1], saved + b" ", seal((1, 2)), *flipped]:
        with pytest.raises(InputError):
            FlightApp.restore(damaged, kernel)


def test_an_app_rewinds_only_to_a_checkpoint_of_its_own_configuration(nominal):
    app = app_after(9, nominal)
    app.rewind(app_after(5, nominal).checkpoint())
    assert app.step(nominal.cycles[5].measurement) == nominal.cycles[5].command
    with pytest.raises(InputError, match="not a checkpoint of this configuration"):
        app.rewind(flight_app(load_scenario("rendezvous")).checkpoint())
