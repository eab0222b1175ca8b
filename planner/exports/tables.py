"""A plan as rows of plain values, all from the driving rule's report."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from planner.driving import Visit
from planner.exports import columns
from planner.exports.columns import Row, Table
from planner.exports.dispatch import Dispatch
from planner.exports.places import addresses, on_earth
from planner.figures.stops import in_order_of_time
from planner.figures.trucks import Truck
from planner.figures.words import work
from planner.model import Charger, Customer, Site
from planner.travel.provenance import stale_sites

LIKELY_DETOUR = "Likely detour to charge"  # under the threshold policy, where the driver decides


class Tables:
    def __init__(self, dispatch: Dispatch) -> None:
        day = dispatch.day
        self._dispatch, self._addresses = dispatch, addresses(day)
        self._axes = ("lat", "lon") if on_earth(day) else ("y_km", "x_km")
        self._stale = {site.id for site in stale_sites(day)}

        self.stops_by_truck = [list(self._stops(truck)) for truck in dispatch.trucks]
        stops = [row for rows in self.stops_by_truck for row in rows]
        self.trucks = Table("Trucks", columns.TRUCKS, [_truck(truck) for truck in dispatch.trucks])
        self.stops = Table("Stops", columns.STOPS, stops)
        self.charging = Table("Charging", columns.CHARGING, self._by_plug(stops))
        unserved = [
            {**self._site(order), "task": "Not served", "reason": reason or "No reason is given."}
            for order, reason in dispatch.unserved
        ]
        self.unserved = Table("Unserved", columns.UNSERVED, unserved)

    def _site(self, site: Site) -> dict[str, Any]:
        row: dict[str, Any] = {"id": site.id, "name": site.name, "address": self._addresses[site.id]}
        row |= zip(self._axes, self._dispatch.where.get(site.id, ()), strict=False)
        if isinstance(site, Charger):
            row["yard"] = site.depot
        if isinstance(site, Customer):
            row["demand_kg"] = site.demand_kg
            row |= zip(("opens_min", "closes_min"), site.window or (), strict=False)
        return row

    def _stops(self, truck: Truck) -> Iterator[Row]:
        visits = truck.trip.visits
        came_from = {id(after): before.site for before, after in pairwise(visits)}
        stops = in_order_of_time(truck)
        last_in_yard = [visit for _, visit in stops if visit.in_yard][-1]
        for number, visit in stops:
            stop = truck.stop(visit)
            row = self._site(visit.site) | {
                "truck": truck.label,
                "stop": number,
                "task": LIKELY_DETOUR
                if visit.turn_off
                else "Charge"
                if visit.booking
                else work(truck, visit),
                "latest_start_min": stop.latest_start_min,
                "break_min": visit.break_min or None,
                "load_kg": visit.load_kg,
                "arrive_soc": truck.soc(visit.arrive_kwh),
            }
            if not visit.in_yard:
                row |= {"arrive_min": visit.arrive_min, "lowest_arrive_soc": stop.lowest_arrive_soc}
                row |= {"leg_km": visit.leg_km, "leg_from": self._source(came_from[id(visit)], visit.site)}
            if visit is not visits[-1]:
                row |= {"start_min": visit.start_min, "end_min": visit.end_min}
                # A truck that is loaded last has its charge by then.
                row["depart_soc"] = truck.soc(max(visit.arrive_kwh, visit.depart_kwh))
                if visit is last_in_yard or not visit.in_yard:
                    row["depart_min"] = visit.depart_min
            yield row | _session(truck, visit)

    def _source(self, *ends: Site) -> str:
        if self._dispatch.day.travel.ids is None:
            return "estimated"
        places = {getattr(site, "depot", None) or site.id for site in ends}
        return "stale" if places & self._stale else "road table"

    def _by_plug(self, stops: list[Row]) -> list[Row]:
        """Yards first; on each plug, in order of time."""
        chargers = sorted(self._dispatch.day.chargers, key=lambda charger: charger.depot is None)
        rank = {charger.id: place for place, charger in enumerate(chargers)}
        sessions = (row for row in stops if "plug" in row)
        return sorted(sessions, key=lambda row: (rank[row["id"]], row["plug"], row["booked_from_min"]))


def _session(truck: Truck, visit: Visit) -> dict[str, Any]:
    stop = truck.stop(visit)
    if visit.booking is None or stop.target_kwh is None:
        return {}
    return {
        "plug": visit.plug,
        "booked_from_min": visit.booking[0],
        "booked_to_min": visit.booking[1],
        "target_kwh": stop.target_kwh,
        "target_soc": truck.soc(stop.target_kwh),
        "power_kw": stop.power_kw,
        "safety_kwh": stop.safety_kwh,
        "charged_kwh": visit.charged_kwh,
        "energy_cost": visit.energy_cost,
        **dict(zip(("kept_from_min", "kept_to_min"), stop.plug_window or (), strict=False)),
    }


def _truck(truck: Truck) -> Row:
    trip, certificate = truck.trip, truck.certificate
    at_gate = [visit for visit in trip.visits if visit.in_yard][-1]
    return {
        "truck": truck.label,
        "depot": trip.visits[0].site.label,
        "load_min": trip.visits[0].start_min,
        "leave_min": trip.leave_min,
        "return_min": trip.return_min,
        "latest_return_min": truck.stop(trip.visits[-1]).latest_start_min,
        "orders": truck.orders,
        "load_kg": at_gate.load_kg,
        "distance_km": trip.km,
        "leave_soc": truck.soc(at_gate.depart_kwh),
        "lowest_soc": trip.lowest_soc,
        "worst_soc": certificate.lowest_soc.value if certificate else None,
        "charged_kwh": sum(visit.charged_kwh for visit in trip.visits if visit.charges),
        "cost": trip.cost.total,
        "worst_cost": certificate.worst_cost.value if certificate else None,
    }
