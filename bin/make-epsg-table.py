"""Writes src/crs/epsg.tsv.gz from an installation of PROJ: make-epsg-table.py LIBPROJ PROJ.DB

A row is a code, a name and a definition: a PROJ string, or "horizontal+vertical" codes for a compound system.
"""

import ctypes
import functools
import gzip
import sqlite3
import sys
from pathlib import Path

library, database = sys.argv[1:]
proj = ctypes.CDLL(library)
proj.proj_create.restype = ctypes.c_void_p
proj.proj_as_proj_string.restype = ctypes.c_char_p
proj.proj_context_set_database_path(None, database.encode(), None, None)
proj.proj_log_level(None, 0)

db = sqlite3.connect(database)
WIDEST_SHIFT = """
    select t.code from helmert_transformation_table t
    join usage u on u.object_table_name = 'helmert_transformation' and u.object_auth_name = t.auth_name and u.object_code = t.code
    join extent e on e.auth_name = u.extent_auth_name and e.code = u.extent_code
    where t.auth_name = 'EPSG' and t.source_crs_code = ? and t.target_crs_code = 4326 and not t.deprecated
    and t.method_code in (9603, 9606, 9607)
    order by (e.north_lat - e.south_lat) * abs(e.east_lon - e.west_lon) desc, t.accuracy, t.code desc"""


def create(text):
    return ctypes.c_void_p(proj.proj_create(None, text.encode()))


@functools.cache
def shift_to_wgs84(geodetic_code):
    """Without it a national grid can be hundreds of metres off."""
    row = db.execute(WIDEST_SHIFT, [geodetic_code]).fetchone()
    values = (ctypes.c_double * 7)()
    operation = row and create(f"urn:ogc:def:coordinateOperation:EPSG::{row[0]}")
    if not row or not proj.proj_coordoperation_get_towgs84_values(None, operation, values, 7, 0) or not any(values):
        return []
    return ["+towgs84=" + ",".join(f"{value + 0.0:.10g}" for value in values)]


def definition(code, geodetic_code):
    text = (proj.proj_as_proj_string(None, create(f"EPSG:{code}"), 1, None) or b"").decode()
    words = [word for word in text.split() if not word.startswith(("+no_defs", "+type", "+geoid"))]
    return " ".join(words and words + shift_to_wgs84(geodetic_code))


rows = [
    (int(code), name, definition(code, geodetic_code))
    for table, geodetic in (("geodetic_crs", "code"), ("projected_crs", "geodetic_crs_code"), ("vertical_crs", "null"))
    for code, name, geodetic_code in db.execute(f"select code, name, {geodetic} from {table} where auth_name = 'EPSG'")
]
compounds = "select code, name, horiz_crs_code || '+' || vertical_crs_code from compound_crs where auth_name = 'EPSG'"
rows += [(int(code), name, parts) for code, name, parts in db.execute(compounds)]
version = db.execute("select value from metadata where key = 'EPSG.VERSION'").fetchone()[0]
text = f"# From the EPSG Geodetic Parameter Dataset {version}, owned by IOGP, through PROJ\n"
text += "".join(f"{code}\t{name}\t{text}\n" for code, name, text in sorted(rows))
(Path(__file__).parent.parent / "src/crs/epsg.tsv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
