"""One small building, as OpenIntent and as Ekahau would save it."""

import io
import json
import zipfile

from matplotlib.image import imsave

# In meters from the lower left corner of a floor of 40 by 20, with 20 pixels to the meter.
SITES = {"hall": (5, 5, 0), "lab": (35, 5, 0), "attic": (5, 15, 1)}
WALL = (20, 0), (20, 10)
FLOORS = ["Ground", "Floor 1"]


def picture():
    imsave(png := io.BytesIO(), [[0, 1], [1, 0]], format="png")
    return png.getvalue()


def zipped(name, files):
    with zipfile.ZipFile(name, "w") as archive:
        for member, content in files.items():
            archive.writestr(member, content if isinstance(content, bytes) else json.dumps(content))
    return name


def openintent():
    def pixels(x, y):
        return {"x": 20 * x, "y": 20 * y}

    radios = [
        {"band": "FREQ_2.4GHZ", "channel": 6, "channel_width": "20_MHz", "transmit_power": 8},
        {"band": "FREQ_5GHZ", "channel": 40, "channel_width": "40_MHz", "transmit_power": 14},
        {"band": "FREQ_6GHZ", "radio_function": "DISABLED"},
    ]
    sizes = [
        {"width": 800, "length": 400, "unit": "pixels"},
        {"width": 40, "length": 20, "unit": "meters"},
    ]
    wall = {"wall_type": "brick", "start_point": pixels(*WALL[0]), "end_point": pixels(*WALL[1])}
    floors = [
        {"name": name, "dimensions": sizes, "map_uri": "file://images/a%20b.png"} for name in FLOORS
    ]
    floors[0]["wall_segments"] = [wall]
    return {
        "openintent_version": "2.0.1",
        "accesspoints": [
            {
                "name": name,
                "floorplan_name": FLOORS[floor],
                "dot11_radios": [dict(radio) for radio in radios],
                "coordinates": [{"coordinate_xyz": pixels(x, y) | {"z": 50, "unit": "pixels"}}],
            }
            for name, (x, y, floor) in SITES.items()
        ],
        "floorplans": floors[::-1],
        "wall_materials": [
            {"name": "brick", "thickness_m": 0.25, "rf_properties": {"attenuation_per_m": 48}}
        ],
    }


def ekahau():
    """By the name of each list."""

    def at(x, y, floor=0):
        return {"floorPlanId": f"f{floor}", "coord": {"x": 20 * x, "y": 400 - 20 * y}}

    def material(*factors):
        both = zip(("TWO", "FIVE"), factors, strict=True)
        return {"propagationProperties": [{"band": b, "attenuationFactor": f} for b, f in both]}

    mhz = "channelByCenterFrequencyDefinedNarrowChannels"
    radios = [
        {"channel": [6], "transmitPower": 8, "antennaHeight": 2.5},
        {mhz: [5200, 5180], "transmitPower": 14, "antennaHeight": 2.5},
        {"radioTechnology": "BLUETOOTH"},
        {mhz: [5975], "enabled": False},
    ]
    size = {"width": 800, "height": 400, "metersPerUnit": 0.05, "imageId": "7"}
    slab = {"buildingId": "b", "floorTypeId": "slab", "thickness": 0.5}
    return {
        "floorPlans": [{"id": f"f{at}", "name": name, **size} for at, name in enumerate(FLOORS)],
        "buildingFloors": [{"floorPlanId": f"f{at}", "floorNumber": at, **slab} for at in (0, 1)],
        "floorTypes": [{"id": "slab", **material(30, 30)}],
        "accessPoints": [{"id": n, "name": n, "location": at(*own)} for n, own in SITES.items()],
        "simulatedRadios": [{"accessPointId": name, **one} for name in SITES for one in radios],
        "wallPoints": [{"id": str(n), "location": at(*end)} for n, end in enumerate(WALL)],
        "wallSegments": [{"wallPoints": ["0", "1"], "wallTypeId": "brick"}],
        "wallTypes": [{"id": "brick", "thickness": 0.25, **material(32, 48)}],
    }


def save_openintent(design):
    return zipped("design.zip", {"openIntent_a.json": design, "images/a b.png": picture()})


def save_ekahau(lists):
    files = {f"{name}.json": {name: records} for name, records in lists.items()}
    return zipped("design.esx", files | {"image-7": picture()})
