"""The columns of a log, and how telematics and transport systems head them."""

from planner.io.sheets.fields import SheetField
from planner.io.sheets.words import each

TIMES = ("arrived", "started", "left")
CHARGES = ("soc_arrived", "soc_left")

_CHARGE = (
    "soc, state of charge, charge, battery, battery level, accu, accuniveau, laadniveau, batterij, "
    "ladestand, ladezustand, akku, batterie"
)
_ARRIVAL = (
    "arrived, arrival, on arrival, at arrival, in, aankomst, bij aankomst, ankunft, bei ankunft, arrivee"
)
_DEPARTURE = (
    "left, departed, departure, on departure, at departure, on leaving, out, vertrek, bij vertrek, abfahrt, "
    "bei abfahrt, depart"
)

LOG_FIELDS = (
    SheetField(
        "date", "date", "date",
        "date, shift date, trip date, route date, datum, ritdatum, tourdatum | day, dag, tag, jour",
    ),
    SheetField(
        "truck", "truck", "text",
        "truck, vehicle, vehicle name, voertuig, wagen, fahrzeug, lkw, vehicule, camion | "
        "plate, licence plate, license plate, registration, kenteken, kennzeichen, immatriculation | "
        "truck id, vehicle id, unit, asset",
    ),
    SheetField(
        "kind", "kind of truck", "text",
        "kind of truck, vehicle type, truck type, vehicle model, voertuigtype, fahrzeugtyp",
    ),
    SheetField(
        "stop", "stop", "text",
        "stop id, site id, location id, customer id, customer no, customer number, klantnummer, "
        "kundennummer | stop, site, halte, stopp, arret | order, order id, order no, order number | "
        "location, customer, place, geofence, stop name, locatie, klant, standort, kunde, lieu, client",
    ),
    SheetField(
        "arrived", "arrived", "clock",
        "actual arrival, actual arrival time, ata, werkelijke aankomst, ist ankunft | arrived, arrived at, "
        "arrival, arrival time, time in, aankomst, aankomsttijd, aangekomen, ankunft, ankunftszeit, arrivee, "
        "heure d'arrivee",
    ),
    SheetField(
        "started", "started", "clock",
        "started, started at, service start, start of service, start service, unloading start, start lossen, "
        "gestart, entladebeginn, debut de service | start, start time, begin, beginn, debut",
    ),
    SheetField(
        "left", "left", "clock",
        "actual departure, actual departure time, atd, werkelijk vertrek, ist abfahrt | left, left at, "
        "departed, departure, departure time, time out, vertrek, vertrektijd, vertrokken, abfahrt, "
        "abfahrtszeit, depart, heure de depart",
    ),
    SheetField("soc_arrived", "soc_arrived", "share", each(_CHARGE, _ARRIVAL), most=1),
    SheetField("soc_left", "soc_left", "share", each(_CHARGE, _DEPARTURE), most=1),
    SheetField(
        "load_kg", "load_kg", "mass",
        "load, load on board, on board, payload, cargo, lading, belading, ladung, zuladung, chargement",
        most=100_000,
    ),
)  # fmt: skip
