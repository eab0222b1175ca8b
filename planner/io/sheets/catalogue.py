"""Every field of a depot, an order, a charger and a truck, declared once: title, unit, headings and meaning.

Sheets, templates, the dashboard's tables and the manual derive from this; ranges and defaults are the
model's. Of "Order no" and "Customer no", the heading that is ranked first is the id. Case, accents, units and
filler words need no entry. A field that the model lacks, such as `town`, is only a column of a sheet.
"""

from collections.abc import Iterator

from planner.io.sheets import words as w
from planner.io.sheets.fields import SheetField as Field
from planner.io.sheets.words import each, numbers_of
from planner.model import Charger, Consumption, Customer, Day, Depot, Fuel, Vehicle
from planner.model.validation import Record

PARTS = {"orders": "customers", "chargers": "chargers", "trucks": "vehicles"}
SHEET_NAMES = {
    "orders": "orders, deliveries, bestellingen, opdrachten, leveringen, auftrage, bestellungen, commandes",
    "chargers": "chargers, laders, laadpalen, ladesaulen, ladestationen, bornes",
    "trucks": "trucks, fleet, vehicles, wagenpark, voertuigen, fuhrpark, fahrzeuge, flotte, camions",
}
ADDRESS = ("address", "street", "house_number", "postcode", "town", "country")
COORDINATES = ("lat", "lon", "lat_lon", "lon_lat", "x_km", "y_km")
SPAN = ("from", "to", "window")
FURTHER = ("_2", "_3", "_4")  # how the columns of an order's further windows end
SOURCE = "source."  # how those start that are about the place where a row's load is taken on

_ID = "No two sites share one, even of different kinds."
_NAME = "Shown to people beside the id."
_AT_C = "[Setting the temperature](energy.md#outside-temperature) starts from it. Plans do not read it."
_STEPPED = "A number, or steps `[[from_min, kw], ...]` by rising time."
_ANY_TIME, _NO_LIMIT = "any time", "no limit"
_SPANS = f"{w.WINDOW},{w.HOURS},{w.TIME}"

# fmt: off
_POSITION = (
    Field("lat", "Latitude", "degrees",
        "lat, latitude, breedtegraad, breitengrad, noorderbreedte | breedte, breite, y, northing, rd y",
        text="Degrees north.", examples=(52.1561, "")),
    Field("lon", "Longitude", "degrees",
        "lon, lng, long, longitude, lengtegraad, langengrad, oosterlengte | lengte, lange, x, easting, rd x",
        text="Degrees east.", examples=(5.3878, "")),
    Field("lat_lon", "Latitude, longitude", "degrees",
        "lat lon, lat lng, lat long, latitude longitude, breedtegraad lengtegraad, breitengrad langengrad, "
        "breedte lengte, breite lange | coordinates, coordinate, coords, coordinaten, koordinaten, "
        "coordonnees, gps, geolocation, geoposition, geocode, geo, wkt, geometry", text="Both in one cell."),
    Field("lon_lat", "Longitude, latitude", "degrees",
        "lon lat, lng lat, long lat, longitude latitude, x y, lengtegraad breedtegraad, "
        "langengrad breitengrad, lengte breedte, lange breite", text="The same, the other way round."),
    Field("x_km", "x", "plane", "x km", text="East on a plane, in place of degrees.",
        in_file="A day uses one kind of position throughout."),
    Field("y_km", "y", "plane", "y km", text="North on a plane."),
    Field("address", "Address", "text",
        "delivery address, shipping address, ship to address, afleveradres, leveradres, losadres, "
        "bezorgadres, lieferadresse, lieferanschrift, adresse livraison "
        "| address, full address, address 1, address line 1, address 1 2, adres, adresse, anschrift",
        text="For the driver's sheet. Only a sheet's row without coordinates is placed by it.",
        examples=("", "Gouda")),
    Field("street", "Street", "text",
        "street, street name, street address, street 1, straat, straatnaam, strasse, str, rue, voie, "
        "straat huisnummer, straat nr, strasse hausnummer, strasse nr, street number"),
    Field("house_number", "House number", "text",
        "house no, house num, huisnummer, huisnr, hausnummer, hausnr"),
    Field("postcode", "Postcode", "text", "postal code, zip, zip code, plz, postleitzahl, code postal, cp"),
    Field("town", "Town", "text", "town, city, plaats, woonplaats, plaatsnaam, stad, losplaats, "
        "afleverplaats, ort, stadt, lieferort, ville, commune, localite, plz ort, postcode plaats "
        "| place, gemeente, destination, bestemming, zielort"),
    Field("country", "Country", "text",
        "country, country code, land, landcode, pays, code pays, lkz, landerkennzeichen"),
)


def _window(meaning: str, starts: tuple[str, ...] = (), ends: tuple[str, ...] = ()) -> tuple[Field, ...]:
    return (
        Field("from", "From", "clock", f"{each(w.FROM, _SPANS)}, {w.FROM}, heure min, complete after",
            text="The start of the window.", examples=starts),
        Field("to", "Until", "clock", f"{each(w.TO, _SPANS)}, {w.TO}, heure max, complete before",
            text="Its end.", examples=ends),
        Field("window", "Time window", "window",
            f"{w.WINDOW}, from to, van tot, von bis | {w.HOURS}, {w.TIME}", text=meaning, empty=_ANY_TIME),
    )


def _queue(meaning: str) -> tuple[Field, ...]:
    return (
        Field("wait_min", "Queue", "duration", f"{w.WAIT}, {each(w.WAIT, w.SPAN)}", 1440, meaning),
        Field("wait_dev_min", "Queue overrun", "duration", each(w.WAIT, w.OVERRUN), 1440,
            "The most that the queue takes longer on a bad day."),
    )


def _status(meaning: str, more: str) -> Field:
    return Field("status", "Status", "text", f"{w.STATUS}, {more} | active, actief, aktiv, actif",
        text=meaning)


_OUT_OF_SERVICE = Field("cancelled", "Out of service", "yes or no", "out of service",
        text="Yes means the same.")
_OWNED = "owned cost per day, ownership cost per day, ownership per day, lease per day, lease cost per day"
_OWNED += ", lease per dag, leasekosten per dag, leasing pro tag, leasingrate pro tag, loyer par jour"
_SIZING = "Only [sizing a fleet](fleet.md) counts it, and no plan's cost has it."
_IN_SERVICE = "in service, operational, is operational, inzetbaar, in bedrijf, einsatzbereit, en service"

_DEPOTS = (
    Field("id", "Id", "text", "", text=_ID),
    Field("name", "Name", "text", "", text=_NAME),
    *_POSITION,
    Field("window", "Open", "window", "", text="The earliest loading and the latest return."),
    Field("service_min", "Loading", "duration", "", 1440, "The time to load a truck, for each trip."),
    Field("service_dev_min", "Loading overrun", "duration", "", 1440,
        "The most that loading takes longer on a bad day."),
    Field("loading", "Loads", "choice", "",
        text="Whether a truck is loaded before it charges in the yard, after that, or on its plug.",
        choices=(("before_charging", "Before charging"), ("after_charging", "After charging"),
            ("while_charging", "While charging"))),
    Field("grid_limit_kw", "Grid limit", "power", "", empty=_NO_LIMIT,
        text="The most that the whole site may draw: its chargers and its own load.", in_file=_STEPPED),
    Field("site_load_kw", "Site load", "power", "", topic="site", in_file=_STEPPED,
        text="What else is behind that meter. It is negative where solar power is left over."),
    Field("peak_price_per_kw", "Peak price per kW", "money", "", topic="site",
        text="For each kW that the site's highest draw, while trucks charge, is above the paid peak."),
    Field("peak_paid_kw", "Paid peak", "power", "", topic="site",
        text="The draw that is paid for already, such as this month's highest so far."),
    Field("staffed_windows", "Staffed", "windows", "", text="When somebody can swap cables.", empty="always",
        in_file="`[[from, to], ...]`; `[]` is never. Between them, "
        "[a plug serves one truck](driving-rule.md#charging-in-the-yard)."),
)

_ORDERS = (
    Field("id", "Order number", "text",
        f"{numbers_of(w.ORDER)} | id, {w.ORDER} | {numbers_of(w.SHIPMENT)} "
        f"| {w.NUMBERED}, #, identifier, identifiant, shipment, zending, sendung, job, "
        f"{numbers_of('stop')} "
        f"| {numbers_of(w.CUSTOMER)} | {numbers_of(w.STORE)}, {w.CUSTOMER} | feature id",
        text=_ID, examples=("0001", "0002")),
    Field("name", "Name", "text",
        f"{each(f'{w.CUSTOMER},{w.RECEIVER}', w.NAME)}, raison sociale, intitule client "
        f"| {w.NAME}, name 1 "
        f"| {w.CUSTOMER}, {each(w.STORE, w.NAME)} | {w.RECEIVER} "
        "| store, shop, site, branch, outlet, winkel, filiaal, filiale, magasin, bezeichnung, contact, "
        "alias",
        text=_NAME, examples=("Example bakery", "Example market")),
    *_POSITION,
    Field("demand_kg", "Weight", "mass",
        f"{w.WEIGHT}, demand, {each('gross, bruto, brutto, brut, tats', w.WEIGHT)}, "
        f"{each('shipping, voor verzending, versand', w.WEIGHT)} "
        f"| {each('net, netto, load, cargo, laad, lade, ladungs', w.WEIGHT)}, load, payload, cargo, "
        "lading, vracht, ladung, fracht, bedarf, charge, chargement, demande, tonnage", 60_000,
        "What is delivered here.", examples=(1800, 950)),
    Field("demand_units", "Load", "load", "", text="The same goods in another unit, such as pallets.",
        in_file='Written as `{"pallets": 4}`. A fleet may have limits in up to eight units.',
        examples=(4, 2)),
    Field("demand_dev_kg", "Weight deviation", "mass", each(w.WEIGHT, f"{w.OVERRUN}, tolerance, marge"),
        60_000, "The most that the weight may differ.", topic="uncertain loads", examples=(100, "")),
    Field("weight_unit", "Unit of weight", "text",
        f"{each(w.WEIGHT, 'unit, units, uom, unit measure, eenheid, einheit, unite, unites')}, "
        "gewichtseenheid, gewichtseinheit | unit, uom, eenheid, einheit, unite",
        text="For each row, such as kg or t."),
    Field("pieces", "Pieces of that weight", "count", "pieces",
        text="Multiplies a weight that is for one piece."),
    Field("quantity", "Quantity in the row's unit", "load", "quantity",
        text="Counts what `quantity_unit` names."),
    Field("quantity_unit", "Unit of the quantity", "text", "quantity unit",
        text="For each row, such as pallets."),
    Field("direction", "Delivery or pickup", "text",
        "type, kind, activity, action, task, direction, operation, service type, job type, task type, "
        "pickup delivery, delivery pickup, soort, activiteit, actie, typ, art, vorgang, sens, nature",
        text="A pickup's load is collected. A row that is called a depot is left out."),
    _status("A cancelled order is left out.", "confirmed, requires shipping, lineitem requires shipping"),
    Field("cancelled", "Cancelled", "yes or no",
        "canceled, cancelled at, cancelled on, is cancelled, deleted, void, geannuleerd, vervallen, "
        "storniert, storno, annule, annulee",
        text="Yes, or a date, leaves the row out."),
    Field("pickup_kg", "Pickup weight", "mass", each(w.PICKUP, w.WEIGHT), 60_000,
        "Collected after unloading, and carried to the end of the trip.", topic="pickups", examples=(60, "")),
    Field("pickup_units", "Pickup", "load", "", text="The same in another unit.", topic="pickups",
        examples=(2, "")),
    Field("pickup_dev_kg", "Pickup deviation", "mass", each(w.PICKUP, w.OVERRUN), 60_000,
        "The most that the collected weight may differ.", topic="uncertain loads"),
    Field("loaded_at", "Loaded at", "site",
        "depot, depot id, from depot, loading depot, warehouse, dc, distribution centre, "
        "distribution center, hub, magazijn, lager, versandlager, entrepot",
        text="Where the goods are: a depot, or another order, which the truck then visits first on that "
        "trip.",
        empty="the trip's depot", in_file="Up to 50 orders may be tied together. They go all or none.",
        topic="loads between sites", examples=("", "")),
    Field("release_min", "Goods ready", "clock",
        "release, release time, released, released at, ready at depot, ready for loading, goods available, "
        "vrijgave, gereed om, laadklaar, freigabe, bereitstellung, ladebereit, mise a disposition",
        text="The trip is loaded no sooner.", empty=_ANY_TIME, topic="trips", examples=("", "06:00")),
    Field("needs", "Needs", "names", f"{w.NEEDS_OF_A_SITE} | {w.EQUIPMENT}", text="What the truck must have.",
        in_file='Such as `["tail-lift"]`.', topic="needs"),
    Field("skip_cost", "Carrier's price", "money",
        each(f"{w.CARRIER}, penalty", f"cost, costs, kosten, cout, {w.PRICE}"),
        text="Makes the order optional, at this price for leaving it to a carrier.", empty="must be served",
        topic="carrier", examples=("", 120)),
    Field("date", "Date", "date",
        "delivery date, delivery day, leverdatum, afleverdatum, losdatum, "
        "leverdag, bezorgdatum, lieferdatum, liefertag, date livraison, jour livraison "
        "| ship date, date, datum, day, weekday, due date, service date, dag, tag, wochentag, jour",
        text="A date, or days of the week. Only one day's rows are taken."),
    *_window("When unloading may start; it may end later.", ("08:00", "13:00"), ("12:00", "17:30")),
    Field("tolerance", "Time tolerance", "text",
        each("arrival, time, appointment, aankomst, tijd, ankunfts, zeit, termin, horaire",
            "tolerance, tolerantie, toleranz"),
        text="Minutes before and after a row's only time, which make that a window."),
    Field("windows", "Time windows", "windows", "", text="Several windows, of which one is used.",
        in_file="`[[from, to], ...]` in place of `window`: up to 12, which do not overlap.", topic="windows"),
    Field("service_min", "Unloading", "duration",
        f"{each(w.SERVICE, w.SPAN)}, service, unloading, unload, lossen, entladung, entladen, dechargement "
        "| duration, duur, dauer, duree, handling, time on site, time at stop, time at location, "
        "temps sur place, laadtijd, ladezeit", 1440,
        "The time to unload and load here.", examples=(20, 15)),
    Field("service_dev_min", "Unloading overrun", "duration", each(w.SERVICE, w.OVERRUN), 1440,
        "The most that this takes longer on a bad day."),
    *_queue("At the gate. Of orders in a row that are 0 km apart, only the first queues."),
    # Ranked under the ids, so that a sheet's only number is its id.
    Field("reference", "Reference", "text",
        f"||||||| reference, ref, referentie, referenz, your ref, uw ref, kenmerk, {numbers_of('po')}, po, "
        f"purchase order, {each(w.CUSTOMER, 'ref, reference, referentie, referenz, po')}, "
        f"{numbers_of(w.SHIPMENT)}",
        text="For the driver's sheet.", topic="driver", examples=("PO 4417", "")),
    Field("phone", "Phone", "text",
        "phone, phone no, telephone, tel, tel no, tel nr, contact phone, contact number, telefoon, "
        "telefoonnummer, telefoonnr, telefon, telefonnummer "
        "| mobile, mobile phone, mobiel, gsm, handy, portable",
        text="For the driver's sheet.", topic="driver"),
    Field("note", "Note", "text",
        "note, notes, remark, remarks, comment, comments, instruction, instructions, special instructions, "
        "driver note, driver notes, driver instructions, opmerking, opmerkingen, instructies, notitie, "
        "bemerkung, bemerkungen, hinweis, hinweise, notiz, remarque, remarques, commentaire, consignes",
        text="For the driver's sheet.", topic="driver", examples=("Use the back door", "")),
)

_CHARGERS = (
    Field("id", "Id", "text", f"id, {numbers_of(w.CHARGER)} | {w.NUMBERED} | {w.CHARGER} | feature id",
        text=_ID, examples=("hub-1",)),
    Field("name", "Name", "text",
        f"{w.NAME}, {each(w.CHARGER, w.NAME)} | {w.CHARGER}, site, title, location name, location title, "
        "bezeichnung, display name", text=_NAME, examples=("Example charging hub",)),
    Field("depot", "In yard of", "depot", f"{w.DEPOT}, depot id", empty="on the road", examples=("",),
        text="The depot in whose yard it stands. Other depots' trucks may use it too."),
    *_POSITION,
    Field("power_kw", "Power", "power",
        f"{w.POWER}, {each('max, max electric, charging, laad, lade, nenn, charge, recharge', w.POWER)}, "
        f"{each('nominal, nominale, rated', w.POWER)}", 4000,
        "The highest power.", in_file="A charger needs this, a `curve` or both.", examples=(400,)),
    Field("curve", "Charging curve", "other", "", text="The power by state of charge.",
        in_file="`[[from_soc, kw], ...]` by rising charge: `[[0, 300], [0.8, 120]]` slows down at 80%."),
    Field("power_at_c", "Power holds at", "other", "", in_file=_AT_C,
        text="The outside temperature that the power and the curve hold for."),
    Field("plugs", "Plugs", "count",
        "plugs, connectors, sockets, points, stekkers, aansluitingen, laadpunten, "
        "stecker, anschlusse, ladepunkte, prises, connecteurs, points charge, nbre pdc "
        "| count, aantal, anzahl, nombre", 999,
        "How many trucks can charge together; 0 is out of order.",
        in_file="`null` is no limit. `--plugs` leaves a 0 as it is.", examples=(4,)),
    _status("A charger that is not in service gets 0 plugs.",
        f"{_IN_SERVICE}, {each(f'{w.CHARGER}, connector, evse', 'status')}, access, usage type, "
        "vehicle types"),
    Field("connector", "Connector", "text", "connector type, plug type",
        text="One without CCS, MCS or Type 2 gets 0 plugs."),
    _OUT_OF_SERVICE,
    Field("price_per_kwh", "Price per kWh", "price",
        f"{w.PRICE}, tariff, tarief, stroomprijs, strompreis, tarif, kwh price, kwh prijs | usage cost, "
        "tarification, "
        f"{w.COST}",
        100, "At all hours. It may be negative.", empty="0", examples=(0.55,)),
    Field("tariff", "Tariff", "other", "", text="Prices by the hour, in place of one price.",
        in_file="`[[from_min, price], ...]` by rising time."),
    *_window("When charging may start."),
    *_queue("The time to queue and plug in."),
    Field("slowdown_dev", "Slowdown", "share", "slowdown, vertraging, verlangsamung, ralentissement", 5,
        "The most that the charging time grows on a bad day.", in_file="A fraction from 0 to 5."),
    Field("efficiency", "Efficiency", "share",
        "efficiency, charging efficiency, rendement, laadrendement, efficientie, wirkungsgrad, "
        "ladewirkungsgrad, effizienz", 1, "The share of each kWh that is bought which reaches the battery.",
        in_file="A fraction from 0.5 to 1.", topic="losses", examples=(94,)),
    Field("needs", "Needs", "names", w.NEEDS_OF_A_SITE, topic="needs",
        text="What a truck must have to charge here. Any truck may rest here."),
    Field("owned_cost_per_day", "Owning a plug, per day", "money", _OWNED, topic="owning", in_file=_SIZING,
        text="For each plug in a yard, used or not.", examples=("",)),
)

_BATTERY = "battery, accu, batterij, batterie, akku"
_CAPACITY = "capacity, capaciteit, kapazitat, capacite"
_BATTERY_SIZE = f"{_BATTERY}, {each(_BATTERY, f'{_CAPACITY}, size')}"
_TRUCKS = (
    Field("id", "Kind", "text",
        f"id, {numbers_of(f'{w.TRUCK}, fleet')} | {w.PLATE} | kind, {w.TRUCK}, {w.NAME}, "
        f"{each(w.TRUCK, w.NAME)} "
        f"| type, typ, soort, {each(w.TRUCK, 'type, typ')} | model, modell, modele",
        text="The name of this kind of truck.", examples=("example tractor",)),
    Field("depot", "Depot", "depot", f"{w.DEPOT}, depot id, home depot, start depot, standort "
        "| start location", text="Where its trucks start.", examples=("",)),
    Field("end_depot", "Ends at", "depot",
        "end depot, return depot, einddepot, enddepot, zieldepot, depot arrivee | end location",
        text="Where its trucks end.", empty="its depot", topic="trips", examples=("",)),
    Field("count", "Trucks", "count",
        "count, trucks, vehicles, quantity, qty, aantal, anzahl, nombre, quantite",
        999, "How many there are of this kind.", in_file="`null` is no limit.", examples=(3,)),
    _status("A truck that is not in service gets a count of 0.", f"{_IN_SERVICE}, {each(w.TRUCK, 'status')}"),
    _OUT_OF_SERVICE,
    Field("body", "Sort of vehicle", "text", "sort of vehicle",
        text="A car, a forklift or a trailer is left out."),
    Field("plates", "Plates", "names", f"plates, licence plates, license plates, kentekens || {w.PLATE}",
        text="For the drivers' sheets, from truck 1 on.", topic="driver", examples=("",)),
    Field("max_trips", "Trips", "count",
        "trips, max trips, trips per day, trips per shift, ritten, max ritten, "
        "touren, max touren, tournees, rotations", 999, "How often a truck may load in its shift.",
        in_file="`null` is no limit.", topic="trips", examples=(2,)),
    Field("capacity_kg", "Payload", "mass", "payload, max payload, max load, load capacity, weight capacity, "
        f"laadvermogen, nutzlast, zuladung, charge utile | {_CAPACITY}", 100_000, "The most that it carries.",
        _NO_LIMIT, examples=(22000,)),
    Field("capacity_units", "Capacity", "load", "", text="Its room in another unit.", empty=_NO_LIMIT,
        in_file='Written as `{"pallets": 33}`.', examples=(30,)),
    Field("has", "Equipment", "names", f"{w.EQUIPMENT}, {each(w.TRUCK, w.EQUIPMENT)}", topic="needs",
        text="What it has, for the needs of orders and chargers.", in_file="Names must match exactly."),
    Field("curb_kg", "Empty mass", "mass",
        "curb, kerb, tare, tarra, "
        f"{each('curb, kerb, tare, empty, leeg, ledig, eigen, leer, vide', w.WEIGHT)}",
        60_000, "Without load.", examples=(18000,)),
    Field("gross_kg", "Gross weight", "mass",
        "gvw, gvm, gcw, gross vehicle weight, max gross weight, ptac, zgg, zulassiges gesamtgewicht, "
        "toegestane maximum massa", 100_000,
        "The most that it may weigh. With the payload or the empty mass, it gives the other."),
    Field("height_m", "Height", "length", "height, hoogte, hohe, hauteur", 10,
        "Roads from a map file avoid lower bridges. Left out, they take 4 m.", in_file="From 0.5 to 10."),
    Field("width_m", "Width", "length", "width, breedte, breite, largeur", 10,
        "They avoid narrower roads too. Left out, they take 2.55 m.", in_file="From 0.5 to 10."),
    Field("length_m", "Length", "length", "length, lengte, lange, longueur", 50,
        "Left out, they take 12 m, or 16.5 m for a truck of over 28 t.", in_file="From 0.5 to 50."),
    Field("drive", "Electric or diesel", "text",
        "fuel type, fuel, powertrain, drivetrain, propulsion, engine, brandstof, aandrijving, antrieb, "
        "antriebsart, kraftstoff, kraftstoffart, carburant, energie, motorisation",
        text="Without it, a truck with litres and no battery is a diesel truck."),
    Field("fuel", "Fuel", "other", "", topic="diesel",
        text="Makes it a diesel truck, which has no battery, consumption or charging power."),
    Field("l_per_km", "Fuel use", "fuel per km", f"{each(w.FUEL, w.CONSUMPTION)} | {w.CONSUMPTION}", 2,
        "What a diesel truck burns, whatever it weighs.", topic="diesel", inside="fuel", examples=("",)),
    Field("l_per_km_kg", "Litres per km and kg", "coefficient", "l per km kg", topic="diesel", inside="fuel",
        text="What it burns besides for each kg of truck and load."),
    Field("price_per_l", "Price per litre", "fuel price", each(w.FUEL, w.PRICE), 100, "Of its fuel.",
        topic="diesel", inside="fuel", examples=("",)),
    Field("battery_kwh", "Battery", "energy",
        f"{each('usable, net, netto, bruikbare, nutzbare, utile', _BATTERY_SIZE)} | {_BATTERY_SIZE} "
        f"| {_CAPACITY}",
        5000, "The size of the battery.", examples=(540,)),
    Field("consumption", "Consumption", "other", "", text="A leg's energy is the sum of its four parts."),
    Field("kwh_per_km", "Consumption", "energy per km",
        "consumption, energy use, energy consumption, verbruik, energieverbruik, verbrauch, "
        "energieverbrauch, consommation, kwh per km", 10, "For each km.", inside="consumption",
        examples=(1.1,)),
    Field("kwh_per_km_kg", "kWh per km and kg", "coefficient", "kwh per km kg", inside="consumption",
        text="For each km and each kg of truck and load."),
    Field("kwh_per_min", "kWh per min", "coefficient", "kwh per min", inside="consumption",
        text="For each minute of driving."),
    Field("kwh_per_min_kg", "kWh per min and kg", "coefficient", "kwh per min kg", inside="consumption",
        text="For each minute and each kg."),
    Field("factor", "Consumption factor", "coefficient", "", text="Multiplies that sum.",
        inside="consumption"),
    Field("range_km", "Range", "distance", "range, actieradius, bereik, reichweite, autonomie", 3000,
        "On a full battery. It gives the consumption of a row that has none."),
    Field("consumption_at_c", "Consumption holds at", "other", "", in_file=_AT_C,
        text="The outside temperature that the consumption holds for."),
    Field("given_consumption", "Consumption as given", "other", "", in_file=_AT_C,
        text="`consumption` before a change of temperature, with `at_c`, the one that it holds for."),
    Field("physics", "Physics", "other", "", text="Decides what a change of temperature does.",
        empty="the nearest preset's",
        in_file="See [the parameters](energy.md#physics). Plans use `consumption`: fit again after a "
        "change."),
    Field("start_soc", "Starts at", "share",
        f"{each('start, initial, begin, anfangs, initiale, depart', w.SOC)} | soc, state charge, "
        "current soc, current state charge, battery level", 1,
        "The charge that it has in the yard, already paid for.", "the ceiling"),
    Field("min_soc", "Reserve", "share", each("min, minimum, minimale, mindest", w.SOC), 1,
        "What must be left on every arrival outside the yard.", in_file="On a plane the default is 0.",
        examples=(10,)),
    Field("max_soc", "Ceiling", "share",
        f"laadlimiet, ladegrenze, plafond, {each('max, maximum, maximale', w.SOC)}", 1,
        "Charging stops here."),
    Field("end_soc", "Home with", "share", each("end, return, eind, fin, final, retour", w.SOC), 1,
        "What must be left on return."),
    Field("energy_dev", "Extra energy", "share", "extra verbruik, mehrverbrauch, surconsommation", 5,
        "The most that a leg's energy or fuel grows on a bad day.", in_file="A fraction from 0 to 5."),
    Field("power_kw", "Charging power", "power",
        f"accepts, laadsnelheid, {each('charging, max charging, charge, lade, recharge', w.POWER)}, "
        f"{each('max, max dc, dc', 'charge rate, charging rate, charge power, charging power')}, "
        "laadvermogen", 4000,
        "The most that the truck accepts.", _NO_LIMIT, examples=(350,)),
    Field("curve", "Charging curve", "other", "", text="What it accepts by state of charge.", empty=_NO_LIMIT,
        in_file="Written as a charger's."),
    Field("power_at_c", "Power holds at", "other", "", text="As for a charger."),
    Field("available_min", "In yard from", "clock",
        "available, available from, beschikbaar, beschikbaar vanaf, "
        "verfugbar, verfugbar ab, disponible, disponible partir de", text="When the truck is in the yard.",
        empty="the depot's opening"),
    Field("leave_window", "Leave between", "window", "", text="When the truck may leave.", empty=_ANY_TIME),
    Field("from", "Leave from", "clock", f"{each(w.LEAVE, w.FROM)} | {each(w.SHIFT, w.FROM)}, start time",
        text="The start of `leave_window`."),
    Field("to", "Leave by", "clock", each(w.LEAVE, w.TO), text="Its end."),
    Field("window", "Leave between", "window", each(w.LEAVE, w.WINDOW), text="Both in one cell."),
    Field("shift_end", "Shift end", "clock",
        f"{each(w.SHIFT, w.TO)}, end time, back by, return by, latest return, available until",
        text="The truck is back by then. The cell may also hold the whole shift, as 06:00-15:00."),
    Field("max_duty_min", "Longest shift", "duration",
        "max shift, shift, max duty, diensttijd, max diensttijd, schichtdauer, max schichtdauer, amplitude",
        2880, "From leaving to return.", _NO_LIMIT),
    Field("owned_cost_per_day", "Owning a truck, per day", "money", _OWNED, topic="owning", in_file=_SIZING,
        text="For each truck, used or not.", examples=(240,)),
    Field("cost_fixed", "Cost per truck", "money",
        f"{each('fixed, vaste, fix, fixe, fixes', w.COST)}, cost per day",
        text="For each truck that is used."),
    Field("cost_per_km", "Cost per km", "money per km", f"{each('km, kilometer', w.COST)} | {w.COST}", 100,
        "Without energy and fuel."),
    Field("cost_per_min", "Cost per minute", "money per min",
        f"hourly rate, uurtarief, stundensatz, taux horaire | {w.COST}", 100, "From leaving to return."),
    Field("leftover_price_per_kwh", "Worth of a kWh left", "price", "leftover price", 100,
        "A shift pays this for each kWh that it ends under its start, and is credited for each above.",
        topic="leftover"),
    Field("breaks", "Drivers' hours", "choice",
        "eu driving, rijtijden, rij rusttijden, lenkzeiten, temps conduite",
        text="The EU's daily limits on driving and on working time, those on driving alone, or none.",
        in_file='On a plane the default is `"none"`. [The driving rule](driving-rule.md) has the limits.',
        choices=(("eu", "EU driving and working time"), ("eu-driving", "EU driving time only"),
            ("none", "No breaks planned")), examples=("eu",)),
)
# fmt: on

DECLARED = {"depots": _DEPOTS, "customers": _ORDERS, "chargers": _CHARGERS, "vehicles": _TRUCKS}
_MODELS: dict[str, type[Record]] = {"depots": Depot, "customers": Customer, "chargers": Charger}
_MODELS |= {"vehicles": Vehicle, "consumption": Consumption, "fuel": Fuel}
AT_SOURCE = ("name", *COORDINATES[:4], *ADDRESS, *SPAN, "date", "service_min", "phone", "reference")


def _variants_of_an_order() -> Iterator[Field]:
    """Their headings are those of the plain field, with a number or a word such as "pickup"."""
    for field in _ORDERS:
        for end in FURTHER if field.name in SPAN else ():
            yield Field(field.name + end, f"{field.title} {end[1:]}", field.quantity, "")
        if field.name in AT_SOURCE:
            title = "Loading" if field.name == "service_min" else field.title
            yield Field(SOURCE + field.name, f"{title} at the pickup", field.quantity, "", field.most)


# The columns that each kind of sheet can have.
FIELDS = {kind: tuple(field for field in DECLARED[part] if field.headings) for kind, part in PARTS.items()}
FIELDS["orders"] += tuple(_variants_of_an_order())


def day_fields(part: str) -> dict[str, Field]:
    """By name, those that a day holds in this list, such as "customers". Nested ones have `inside`."""
    return {it.name: it for it in DECLARED[part] if it.name in _MODELS[it.inside or part].model_fields}


def default_of(part: str, field: Field) -> object:
    """Ellipsis for a field that must be given."""
    declared = _MODELS[field.inside or part].model_fields[field.name]
    return ... if declared.is_required() else declared.default


def topics_of(day: Day) -> set[str]:
    """The features that this day uses."""
    return {
        field.topic
        for part in DECLARED
        for field in day_fields(part).values()
        if field.topic
        and not field.inside
        and any(getattr(record, field.name) != default_of(part, field) for record in getattr(day, part))
    }
