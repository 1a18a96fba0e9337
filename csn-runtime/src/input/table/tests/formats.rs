//! The formats that take a parser, read as they are and as the compiler prepares them.

use std::io::Write;

use super::*;

fn read(bytes: &(impl AsRef<[u8]> + ?Sized), columns: &str) -> Result<LayoutTable> {
    let read = |bytes: &[u8]| read_layout(input(bytes, columns), &mut Context::default());
    let direct = read(bytes.as_ref());
    assert_eq!(read(&prepare(bytes.as_ref().to_vec()).unwrap()), direct);
    direct
}

/// Members of a workbook, with the XML of one sheet's rows.
fn workbook(rows: &str) -> Vec<u8> {
    let relation = |kind: &str, target: &str| {
        format!(
            "<Relationships><Relationship Id=\"r\" Target=\"{target}\" Type=\"http://schemas.\
             openxmlformats.org/officeDocument/2006/relationships/{kind}\"/></Relationships>"
        )
    };
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default().compression_level(Some(1));
    for (name, text) in [
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            "<workbook><sheets><sheet name=\"S\" r:id=\"r\"/></sheets></workbook>".into(),
        ),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/s.xml")),
        ("xl/worksheets/s.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ] {
        archive.start_file(name, options).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn every_format_gives_the_layout_that_text_gives() {
    let clean = read("id,x,y\n\"#a\",1.234,-2\n\"b \"\"&\",0.30000000000000004,4\n", "").unwrap();
    let mote = |id: &str, position: &str| {
        format!(
            "<mote><interface_config>Position {position}</interface_config><interface_config><id>{id}</id></interface_config></mote>"
        )
    };
    let motes = mote("#a", "<x>1.234</x><y>-2</y><z>0.0</z>")
        + &mote("b &quot;&#38;", "<pos x='0.30000000000000004' y='4'/>");
    for text in [
        r##"[{"id": "#a", "x": 1.234, "y": "-2,0"}, {"y": 4, "x": 0.30000000000000004, "id": "b \"&"}]"##,
        r##"{"links": [{"a": 1}], "nodes": [{"name": "#a", "pos": {"x": 1.234, "y": -2}},
            {"name": "b \"&", "pos": {"x": 0.30000000000000004, "y": 4}, "note": null}]}"##,
        r##"[["#a", 1.234, -2], ["b \"&", 0.30000000000000004, 4]]"##,
        &format!(
            "<simconf><simulation>{motes}</simulation><plugin><mote>0</mote></plugin></simconf>"
        ),
    ] {
        assert_eq!(read(text, "").as_ref(), Ok(&clean), "{text}");
    }
}

#[test]
fn points_on_the_earth_read_alike_in_geojson_and_gpx() {
    let clean = read("name,lat,lon,z\na,53.5,9.5,12\nb,53.6,9.4,\n", "").unwrap();
    let geojson = r#"{"type": "FeatureCollection", "features": [
        {"type": "Feature", "properties": {"name": "a", "X": 566000, "Y": 5930000}, "geometry": {"type": "Point", "coordinates": [9.5, 53.5, 12]}},
        {"type": "Feature", "properties": {"name": "b"}, "geometry": {"type": "MultiPoint", "coordinates": [[9.4, 53.6]]}}]}"#;
    let gpx = r#"<gpx><trk><trkseg><trkpt lat="1" lon="1"/></trkseg></trk>
        <wpt lat="53.5" lon="9.5"><ele>12</ele><name><![CDATA[a]]></name></wpt>
        <wpt lon="9.4" lat="53.6"><name>b</name></wpt></gpx>"#;
    assert_eq!(read(geojson, "").as_ref(), Ok(&clean));
    assert_eq!(read(gpx, ""), Ok(clean));
    assert_eq!(read(gpx, "sheet = tracks").unwrap().positions.len(), 1);
}

#[test]
fn a_workbook_gives_its_first_visible_sheet_or_a_named_one() {
    for bytes in [&include_bytes!("sheets.xlsx")[..], include_bytes!("sheets.xls")] {
        assert_eq!(read(bytes, ""), read("id,x,y\ngate,1.5,0\n7,2.125,-3\n", ""));
        assert_refused(read(bytes, "sheet = Log"), "t.csv, sheet `Log`, row 1: the table needs");
        assert_refused(read(bytes, "sheet = Roof"), "the file has `Places`, `Log`, `Old`");
        let field =
            read_field(input(bytes, "sheet = log"), &mut Context::default(), &ROOMS).unwrap();
        let values =
            [1_199_999, 1_200_000, 1_800_000].map(|time| field.measure(None, [0.0; 3], time)[0]);
        assert_eq!(values, [20.5, 21.5, 21.5]);
    }
}

#[test]
fn what_is_wrong_is_refused_at_its_place() {
    for (text, expected) in [
        (r#"[{"x": 1, "y": 2}, {"x": "far", "y": 2}]"#, "t.csv, item 2: `far` in column `x`"),
        (r#"[{"id": 1, "x": 1, "y": 2}, {"id": 1, "x": 1, "y": 3}]"#, "is on item 1 too"),
        ("[{\"x\": 1,\n\"y\": }]", "t.csv:2: the JSON is malformed"),
        ("{\"x\": 1, \"y\": 2}\n{\"x\": 1, \"y\": 3}\n", "JSON Lines"),
        (r#"{"gate": [0, 0]}"#, "JSON with no array of objects"),
        (
            r#"{"type": "Feature", "geometry": {"type": "Polygon"}}"#,
            "feature 1 of the GeoJSON is a `Polygon`",
        ),
        ("<gpx><wpt lat='91' lon='0'/></gpx>", "point 1: `91` in column `lat` is not a latitude"),
        ("<gpx>\n<wpt lat='1' lon='0'/>", ":2: the XML cannot be read: `gpx` is never closed"),
        ("<simconf><simulation/></simconf>", "has no motes"),
        ("PK\x03\x04 xl/workbook.xml", "the Excel workbook cannot be read"),
    ] {
        assert_refused(read(text, ""), expected);
    }
}

#[test]
fn files_that_blow_up_meet_a_limit() {
    let entities =
        "<?xml version='1.0'?><!DOCTYPE gpx [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]><gpx>&b;</gpx>";
    assert_refused(read(entities, ""), "the entity `b` is not expanded");
    assert_refused(read(&format!("<gpx>{}", "<a>".repeat(9999)), ""), "nest deeper");
    assert_refused(read(&"[".repeat(9999), ""), "recursion limit");
    let own_keys: Vec<_> = (0..5000).map(|key| format!("{{\"{key}\":1}}")).collect();
    assert_refused(read(&format!("[{}]", own_keys.join(",")), ""), "unpacks to more than 16 MiB");
    assert_refused(read(&workbook(&" ".repeat(17 << 20)), ""), "unpacks to more than");
    let far = |row| format!("<row r='{row}'><c r='XFD{row}'><v>1</v></c></row>");
    assert_refused(
        read(&workbook(&(1..2000).map(far).collect::<String>()), ""),
        "unpacks to more than",
    );
}
