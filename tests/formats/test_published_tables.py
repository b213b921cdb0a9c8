"""Tables of places that were not made for orbound."""

import json
import math

import pytest
from pytest import approx

import orbound
from tests.formats.tables import assert_same, workbook

ROWS = "Base,Hospital,7.4,-1.96\nAbura,Clinic,7.46,-1.58\nNsuta,CHPS,7.2,-1.7\n"
FACILITIES = "Facility Name,Type,Latitude,Longitude\n" + ROWS
VILLAGES = "village,district,lat,lon,pop\nAbura,Tain,7.5,-1.6,1200\nBui,Banda,7.3,-1.8,45\n"
WITH_ROLES = (
    "name,lat,lon,role\nBase,7.4,-1.96,depot\nAbura,7.46,-1.58,optional\nNsuta,7.2,-1.7,optional\n"
)


@pytest.fixture
def read(tmp_path):
    def call(content, **options):
        files = {"path": content} | {
            k: options.pop(k) for k in ("demand", "distances") if k in options
        }
        for name, each in files.items():
            (tmp_path / name).write_bytes(each if isinstance(each, bytes) else each.encode())
        return orbound.read(**{name: tmp_path / name for name in files}, **options)

    return call


def geojson(*features, **members):
    listed = [
        {"type": "Feature", "properties": properties, "geometry": geometry}
        for properties, geometry in features
    ]
    return json.dumps({"type": "FeatureCollection", **members, "features": listed})


def point(lon, lat):
    return {"type": "Point", "coordinates": [lon, lat, 120.0]}


def test_without_roles_every_place_is_a_demand_point_and_all_but_the_depot_are_stops(read):
    problem = read(FACILITIES, depot="abura", depot_covers=True)
    assert problem.names == ("Abura", "Base", "Nsuta") and not problem.mandatory
    assert problem.demand_names == ("Base", "Abura", "Nsuta")
    assert problem.cover[0, 1] == problem.cover[1, 0] == 0
    assert (problem.unit, problem.population, problem.notes) == ("km", None, ())


@pytest.mark.parametrize(
    "header",
    [
        "village,kind,LAT,LONG",
        "FacilityName,Type,Lat,Lng",
        "name_en,Role,lat_dd,lon_dd",
        "Nom,Type,GPS Latitude,GPS Longitude",
        "Facility_n,Facility_t,_gps_latitude,_gps_longitude",
        "Name of facility,Type,Latitude (N),Longitude (E)\n#loc+name,#loc+type,#geo+lat,#geo+lon",
    ],
)
@pytest.mark.parametrize("separator", ",;")
def test_the_usual_headers_are_recognised(read, header, separator):
    problem = read(f"{header}\n{ROWS}".replace(",", separator), depot="Base")
    assert_same(problem, read(WITH_ROLES), ["names", "travel", "positions"])


def test_columns_are_picked_by_their_headers(read):
    picks = {"name": "a", "lat": "Y", "lon": "X"}
    assert_same(
        read("A,name,Y,X\n" + ROWS, depot="Base", column=picks), read(FACILITIES, depot="Base")
    )


def test_of_two_columns_of_names_the_choice_is_a_note(read):
    problem = read("id,village,x,y,role\n1,Base,0,0,depot\n")
    assert problem.names == ("Base",) and 'column="name=id"' in problem.notes[0]


def test_degrees_may_have_minutes_and_a_hemisphere(read):
    problem = read("name;lat;lon\na;7°30'36''S;1.5 W\nb;N 7,25;-2° 30′\n", depot="a")
    assert problem.positions.ravel() == approx([-1.5, -7.51, -2.5, 7.25])


def test_repeated_names_are_told_apart_and_each_can_be_the_depot(read):
    text = FACILITIES.replace("Nsuta", "Abura")
    problem = read(text, depot="Base")
    assert problem.names == ("Base", "Abura", "Abura (2)") and "'Abura (2)'" in problem.notes[0]
    assert [read(text, depot=f"Abura ({k})").positions[0, 1] for k in (1, 2)] == [7.46, 7.2]
    with pytest.raises(orbound.InputError, match="may be any of lines 3, 4"):
        read(text, depot="Abura")


def test_a_named_depot_replaces_that_of_the_roles(read):
    problem = read(WITH_ROLES, depot="Nsuta")
    assert (problem.names, problem.demand_names) == (("Nsuta", "Base", "Abura"), ())
    assert "'Base' is a possible stop" in problem.notes[0]


def test_stops_and_demand_points_come_from_two_files_or_two_sheets(read):
    problem = read(FACILITIES, depot="Base", demand=VILLAGES)
    assert (problem.names, problem.demand_names) == (("Base", "Abura", "Nsuta"), ("Abura", "Bui"))
    assert problem.population.tolist() == [1200, 45]
    assert problem.cover[1, 0] == approx(111.2 * math.hypot(0.04, 0.02 * 0.9915), rel=1e-3)
    rows = [[line.split(",") for line in text.splitlines()] for text in (FACILITIES, VILLAGES)]
    book = workbook(Villages=rows[1], Clinics=rows[0])
    assert_same(read(book, depot="Base", sheet="clinics", demand_sheet="Villages"), problem)


def test_geojson_points_are_a_table(read):
    villages = geojson(
        ({"name": "Abura", "population": 1200, "lat": 0}, point(-1.6, 7.5)),
        ({"name": "Bui", "population": 45.0}, point(-1.8, 7.3)),
    )
    problem = read(FACILITIES, depot="Base", demand=villages)
    assert_same(problem, read(FACILITIES, depot="Base", demand=VILLAGES), ["cover", "population"])
    assert read(villages, depot="Bui").names == ("Bui", "Abura")


def test_rows_are_chosen_in_each_table_that_has_the_column(read):
    where = {"District": "banda", "Type": ["Clinic", "Post"]}
    problem = read(FACILITIES + "Lost,CHPS,,\n", depot="Base", demand=VILLAGES, where=where)
    assert (problem.names, problem.demand_names) == (("Base", "Abura"), ("Bui",))
    assert sum("leaves no row out" in note for note in problem.notes) == 2


def test_a_district_that_may_be_misspelt_is_a_note(read):
    text = VILLAGES + "Oda,TAIN.,7,1,5\nSabiye,Taain,7,2,5\n"
    problem = read(text, depot="Abura", where="district=Tain")
    assert problem.names == ("Abura", "Oda") and "is 'taain' are left out" in problem.notes[0]


def test_all_bad_rows_are_named_at_once_and_can_be_left_out(read):
    text = FACILITIES + "a,,,1\nb,,95,1\nc,d,,1,1\n" + "e,,north,1\n" * 30
    with pytest.raises(orbound.InputError) as caught:
        read(text, depot="Base")
    for words in ("33 lines", "5: column 'lat' is empty", "6: lat 95", "7: 5 values", "36, 37"):
        assert words in str(caught.value)
    problem = read(text, depot="Base", skip_bad_rows=True)
    assert_same(problem, read(FACILITIES, depot="Base"))
    assert "left out for their faults: 5, 6, 7, 8" in problem.notes[0]


def test_a_missing_population_is_an_error_only_where_the_result_depends_on_it(read):
    text = VILLAGES.replace("45", "")
    problem = read(text, depot="Bui")
    assert problem.population is None and "people are not counted" in problem.notes[0]
    with pytest.raises(orbound.InputError, match="line 3: column 'population' is empty"):
        read(text, depot="Bui", cover_share=0.9)


def test_people_may_have_thousands_separators(read):
    problem = read(VILLAGES.replace("1200", '"1,200"'), depot="Bui", cover_share=0.5)
    assert problem.population.tolist() == [1200, 45]


def test_a_distance_table_serves_places_that_are_both_stops_and_demand_points(read):
    roads = "from,to,minutes\na,b,3\nb,a,4\na,c,5\nc,a,6\nb,c,7\nc,b,8\n"
    problem = read("village\na\nb\nc\n", depot="a", distances=roads, depot_covers=True)
    assert problem.cover.tolist() == [[0, 4, 6], [3, 0, 8], [5, 7, 0]] and problem.unit == "min"


def test_a_village_beside_a_depot_that_covers_nothing_is_a_note(read):
    text = WITH_ROLES + "Next door,7.401,-1.96,demand\n"
    assert "0.111 km from the depot" in read(text).notes[0]
    assert not read(text, depot_covers=True).notes


SHAPE = {"type": "Polygon", "coordinates": []}
BASE = {"depot": "Base"}
FAULTS = {
    "name the place .* headers are 'Facility Name', 'Type', 'Latitude'": (FACILITIES, {}),
    "'name' is missing.* headers are 'a', 'b', 'lat', 'lon'": ("a,b,lat,lon\n" + ROWS, BASE),
    "found no header.* line 1 has 'a', 'b', 'c', 'd'": ("a;b;c;d\n1;2;3;4\n", BASE),
    "no place 'Nsutta' to be the depot; it has 'Nsuta'": (FACILITIES, {"depot": "Nsutta"}),
    "there is no column 'Region'": (FACILITIES, BASE | {"where": "Region=North"}),
    "there is no column 'Folk'": (FACILITIES, BASE | {"column": "population=Folk"}),
    "leaves no row; column 'Type' has 'CHPS', 'Clinic'": (FACILITIES, BASE | {"where": "Type=x"}),
    "needs a '='": (FACILITIES, BASE | {"where": "North"}),
    "no sheet 'B'; it has 'A'": (workbook(A=[["name"]]), {"sheet": "B"}),
    "feature 1: lon 'Polygon' is not a point": (geojson(({"name": "a"}, SHAPE)), BASE),
    "export it in WGS 84": (geojson(crs={"properties": {"name": "EPSG:32630"}}), BASE),
    "GeoJSON is damaged": (geojson(({"name": "a"}, point(1, 2)))[:-5], BASE),
    "the other table has lat and lon": (FACILITIES, BASE | {"demand": "name,x,y\na,1,2\n"}),
    "'Abura' is already used on line 3": (
        FACILITIES + "Abura,,7,1\n",
        BASE | {"distances": "from,to,km\nBase,Abura,1\n"},
    ),
    "a site in another place is called 'Abura' too": (
        FACILITIES,
        BASE | {"demand": VILLAGES, "distances": "from,to,km\nBase,Abura,1\n"},
    ),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named_with_the_way_out(read, message):
    content, options = FAULTS[message]
    with pytest.raises(orbound.InputError, match=message):
        read(content, **options)
