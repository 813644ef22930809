"""Writes src/crs/epsg.tsv.gz from the EPSG dataset in an installation of pyproj.

Each row is a key and its values:

    CODE            name, PROJ string or "horizontal+vertical" codes, datum code
    datum:CODE      its ellipsoid and prime meridian as PROJ words, then a value for each Helmert shift to WGS 84:
                    west, south, east and north in degrees, accuracy in metres (-1 if unknown), and seven parameters
    links:CODE      a value for each Helmert shift that leads straight to another datum: its code, then as above
    named:NAME      the code of the datum that a datum or a geographic system of this name has
    esri:NAME       the code of a system that Esri spells in a way that its parameters alone do not explain
    projection:CODE, ellipsoid:CODE     PROJ words
    unit:CODE       metres
"""

import gzip
import math
import re
import sqlite3
import warnings
from pathlib import Path

import pyproj
from pyproj.transformer import TransformerGroup

warnings.simplefilter("ignore")
db = sqlite3.connect(Path(pyproj.datadir.get_data_dir()) / "proj.db")
SHIFT_STEPS = {"helmert", "molobadekas"}
HARMLESS_STEPS = {"pipeline", "noop", "axisswap", "unitconvert", "cart", "push", "pop", "longlat"}
DATUM_WORDS = re.compile(r"\+(ellps|datum|a|b|rf|f|R|pm)=")
ARC_SECOND = math.pi / 648000
WGS84_DATUM = 6326
TO_EARTH_CENTRED = pyproj.Transformer.from_crs(4979, 4978)


def plain(name):
    """As nameKey in src/crs/epsg.ts."""
    return re.sub(r"[^a-z0-9]", "", re.sub(r"^(d|gcs)_| ensemble$", "", name.lower()))


def words_of(crs):
    try:
        text = crs.to_proj4() or ""
    except pyproj.exceptions.CRSError:
        return []
    return [word for word in text.split() if not word.startswith(("+no_defs", "+type", "+geoid", "+towgs84", "+wktext", "+nadgrids"))]


def helmert_of(pipeline, has_own_meridian, area):
    """The sum of its steps, in the position vector convention. None if it does anything but shift."""
    total = [0.0] * 7
    for step in pipeline.replace("+", "").split("step "):
        values = dict(word.partition("=")[::2] for word in step.split())
        # An offset of longitude is a turn about the Earth's axis.
        if "pm" in values and not has_own_meridian:
            total[5] += 3600 * float(values["pm"]) * (1 if "inv" in values else -1)
        if values.get("proj") in HARMLESS_STEPS:
            continue
        if values.get("proj") not in SHIFT_STEPS or "theta" in values:
            return None
        x, y, z, rx, ry, rz, s, px, py, pz = (float(values.get(key, 0)) for key in "x y z rx ry rz s px py pz".split())
        if values.get("convention") == "coordinate_frame":
            rx, ry, rz = -rx, -ry, -rz
        # Molodensky-Badekas turns and scales about a pivot, which is a translation more.
        x -= ARC_SECOND * (ry * pz - rz * py) + 1e-6 * s * px
        y -= ARC_SECOND * (rz * px - rx * pz) + 1e-6 * s * py
        z -= ARC_SECOND * (rx * py - ry * px) + 1e-6 * s * pz
        sign = -1 if "inv" in values else 1
        # Backwards, the translation is undone first, and so is turned and scaled with the rest.
        if sign < 0:
            x, y, z = (
                x - ARC_SECOND * (ry * z - rz * y) - 1e-6 * s * x,
                y - ARC_SECOND * (rz * x - rx * z) - 1e-6 * s * y,
                z - ARC_SECOND * (rx * y - ry * x) - 1e-6 * s * z,
            )
        # Some small islands have turns that are too large for the usual formula. The translation makes up for that there.
        if "exact" in values:
            px, py, pz = TO_EARTH_CENTRED.transform((area.south + area.north) / 2, (area.west + area.east) / 2, 0)
            words = " ".join(f"+{word}" for word in step.split() if word != "inv")
            reached = pyproj.Transformer.from_pipeline(words).transform(px, py, pz, direction="INVERSE" if sign < 0 else "FORWARD")
            turned = (px + sign * ARC_SECOND * (ry * pz - rz * py), py + sign * ARC_SECOND * (rz * px - rx * pz), pz + sign * ARC_SECOND * (rx * py - ry * px))
            x, y, z = (sign * (there - (1 + sign * 1e-6 * s) * here) for there, here in zip(reached, turned))
        total = [before + sign * value for before, value in zip(total, (x, y, z, rx, ry, rz, s))]
    return total


def shifts_between(source, target):
    """Both are codes of geographic systems."""
    if source == target:
        return ["-180,-90,180,90,0,0,0,0,0,0,0,0"]
    shifts = []
    has_own_meridian = any(pyproj.CRS.from_epsg(code).prime_meridian.longitude != 0 for code in (source, target))
    try:
        transformers = TransformerGroup(source, target, allow_ballpark=False, allow_superseded=False).transformers
    except IndexError:  # pyproj's way to say that PROJ has none that needs no grid.
        transformers = []
    for transformer in transformers:
        area = transformer.area_of_use
        helmert = area and helmert_of(transformer.definition, has_own_meridian, area)
        if helmert:
            shifts.append(",".join(f"{value + 0.0:.10g}" for value in (*area.bounds, transformer.accuracy, *helmert)))
    return list(dict.fromkeys(shifts))


def epsg(columns, table, rest=""):
    return db.execute(f"select {columns} from {table} where auth_name = 'EPSG' {rest}").fetchall()


def aliases(table, source="%"):
    return db.execute("select alt_name, code from alias_name where table_name = ? and auth_name = 'EPSG' and source like ?", [table, source])


rows = {}
datum_of = dict(epsg("code, datum_code", "geodetic_crs"))
for code, name, datum in epsg("code, name, datum_code", "geodetic_crs") + epsg("code, name, ''", "vertical_crs"):
    crs = pyproj.CRS.from_epsg(code)
    is_depth = crs.is_vertical and crs.axis_info[0].direction == "down"
    rows[code] = [name, " ".join(words_of(crs) + ["+axis=end"] * is_depth), datum or ""]
for code, name, base, conversion in epsg("code, name, geodetic_crs_code, conversion_code", "projected_crs"):
    words = words_of(pyproj.CRS.from_epsg(code))
    rows[code] = [name, " ".join(words), datum_of[base]]
    if words:
        rows[f"projection:{conversion}"] = [" ".join(word for word in words if not DATUM_WORDS.match(word) and not re.match(r"\+(units|to_meter)=", word))]
for code, name, parts in epsg("code, name, horiz_crs_code || '+' || vertical_crs_code", "compound_crs"):
    rows[code] = [name, parts, ""]

geographic_of = {}
for code, datum in epsg("code, datum_code", "geodetic_crs", "and type = 'geographic 2D' order by deprecated, code"):
    if datum not in geographic_of:
        geographic_of[datum] = code
        rows[f"datum:{datum}"] = [" ".join(word for word in rows[code][1].split() if DATUM_WORDS.match(word)), *shifts_between(code, 4326)]

linked = set()
for table in ("helmert_transformation", "concatenated_operation"):
    for codes in epsg("source_crs_code, target_crs_code", table, "and not deprecated"):
        one, other = map(datum_of.get, codes)
        if one != other and WGS84_DATUM not in (one, other) and one in geographic_of and other in geographic_of:
            linked |= {(one, other), (other, one)}
for source, target in sorted(linked):
    for shift in shifts_between(geographic_of[source], geographic_of[target]):
        rows.setdefault(f"links:{source}", []).append(f"{target},{shift}")

# Of two with one name, the later wins: a datum's own name, over any alias.
names = [(name, datum_of.get(code)) for name, code in [*aliases("geodetic_crs"), *epsg("name, code", "geodetic_crs", "order by deprecated desc")]]
for name, datum in [*names, *aliases("geodetic_datum"), *epsg("name, code", "geodetic_datum", "order by deprecated desc")]:
    if f"datum:{datum}" in rows:
        rows[f"named:{plain(name)}"] = [datum]
for name, code in aliases("projected_crs", "ESRI"):
    definition = rows.get(code, ["", ""])[1]
    if not re.match(r"\+proj=(tmerc|utm|lcc|aea) ", definition) or "+axis" in definition:
        rows[f"esri:{plain(name)}"] = [code]
for (code,) in epsg("code", "ellipsoid"):
    ellipsoid = pyproj.crs.Ellipsoid.from_epsg(code)
    rows[f"ellipsoid:{code}"] = [f"+a={ellipsoid.semi_major_metre} +b={ellipsoid.semi_minor_metre}"]
for code, metres in epsg("code, conv_factor", "unit_of_measure", "and type = 'length'"):
    rows[f"unit:{code}"] = [metres]
for name, size in pyproj.get_ellps_map().items():
    rows[f"ellipsoid:{name}"] = [f"+a={size['a']} " + (f"+rf={size['rf']}" if "rf" in size else f"+b={size['b']}")]

version = pyproj.database.get_database_metadata("EPSG.VERSION")
text = f"# From the EPSG Geodetic Parameter Dataset {version}, owned by IOGP, through PROJ\n"
text += "".join("\t".join(map(str, [key, *values])) + "\n" for key, values in sorted(rows.items(), key=lambda row: str(row[0])))
(Path(__file__).parent.parent / "src/crs/epsg.tsv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
