use super::*;

const CLEAN: &str = "id,x,y\ncafé,1234.5,-2.25\nhall,4,0.35\n";

fn read(bytes: &(impl AsRef<[u8]> + ?Sized), columns: &str) -> Result<LayoutTable> {
    read_layout(input(bytes, columns), &mut Context::default())
}

#[test]
fn a_clean_file_gives_its_columns() {
    let layout = read("x,y,z,range,battery,id\n1,2,3,,inf,a\n4,5,6,7,8,b\n", "").unwrap();
    let expected = LayoutTable {
        positions: vec![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]],
        has_z: true,
        names: Some(vec!["a".into(), "b".into()]),
        ranges: Some(vec![None, Some(7.0)]),
        batteries: Some(vec![Some(f64::INFINITY), Some(8.0)]),
    };
    assert_eq!(layout, expected);
}

#[test]
fn every_way_of_saving_a_table_reads_alike() {
    let clean = read(CLEAN, "").unwrap();
    assert_eq!(clean.positions, [[1234.5, -2.25, 0.0], [4.0, 0.35, 0.0]]);
    for text in [
        "\u{feff}id,x,y\r\ncafé,1234.5,-2.25\rhall,4,0.35",
        "id;x;y\ncafé;1.234,5;-2,25\nhall;4;0,35\n",
        "sep=;\nid;x;y;\ncafé;1\u{a0}234,5;−2,25;\n;;;\nhall;４;3,5e-1;\n",
        "id\tx\ty\ncafé\t1,234.5\t-2.25\nhall\t4\t0.35\n",
        "id\t\tx\ty\ncafé\t1234.5\t-2.25\nhall\t4\t\t0.35\n",
        "\"id\", \"x\", \"y\"\n \"café\" , \"1,234.5\", -2.25\nhall\0,4,0.35 # by the door\n",
        "Y (cm),Note,X_Location [m],MoteID\n-225,\"two\nlines, \"\"quoted\"\"\",1234.5,café\n35,,4,hall\n",
        "  moteid   X (m)  Y (m) note\n café 1234.5 -2.25 by the door\n hall 4 0.35\n",
        "index,Sensor ID,pos_x_m,y in mm\n0,café,1234.5,-2250\n1,hall,4,350\n",
        ",name,x,y\n,,-,-\n0,café,1234.5,-2.25\n1,hall,4,0.35\n",
        "Sensor x y positions\nRows,2\n\nid,x,y\n-,m,cm\n# moved\ncafé,1234.5,-225\n  \nhall,4,35\n",
        "id,x,y\ncafé,1234.5,-2.25\nid,x,y\nhall,4,0.35\n",
        "```\n| id | x | y |\n|---|--:|--:|\n| café | 1234.5 | -2.25 |\n| hall | 4 | 0.35 |\n```\n",
        "café 1234.5 -2.25\nhall 4 0.35 # by the door\n",
        "cafe\u{301} 1234,5 -2,25\nhall 4 0,35\n",
        "Lab layout, as surveyed in 2024 by us\n\ncafé;1234,5;-2,25;\nhall;4;0,35;\n",
        "# columns: y x id\n-2.25,1234.5,café\n0.35,4,hall\n",
    ] {
        assert_eq!(read(text, "").as_ref(), Ok(&clean), "{text}");
    }
    let utf16: Vec<u8> = CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(&utf16, ""), Ok(clean.clone()));
    assert_eq!(read(b"id,x,y\ncaf\xe9,1234.5,-2.25\nhall,4,0.35\n", ""), Ok(clean));
}

#[test]
fn columns_can_be_named() {
    let clean = read(CLEAN, "").unwrap();
    for (text, columns) in [
        ("-2.25 9 1234.5 café 9\n0.35 9 4 hall 9\n", "y _ x id"),
        ("Raum,a,b (cm)\ncafé,1234.5,-225\nhall,4,35\n", "id, x, y"),
        ("Raum,a,b\ncafé,1234.5,-225\nhall,4,35\n", "id x y (cm)"),
        ("Plan\nRaum;Ost;Nord\ncafé;1234,5;-225\nhall;4;35\n", "id = raum, x = Ost, y(cm) = Nord"),
        ("id,x,y,height\ncafé,1234.5,-2.25,tall\nhall,4,0.35,low\n", "_ = height"),
    ] {
        assert_eq!(read(text, columns).as_ref(), Ok(&clean), "{text}");
    }
}

#[test]
fn options_settle_doubts() {
    let x = |columns| read("x;y\n1,234;5\n", columns).map(|layout| layout.positions[0][0]);
    assert_refused(x(""), "t.csv:2: `1,234` in column `x` has a mark that may be");
    assert_eq!(x("decimal = comma"), Ok(1.234));
    assert_eq!(x("decimal = point"), Ok(1234.0));

    let cyrillic = b"id,x,y\n\xe7\xe0\xeb,1,2\n";
    assert_refused(read(cyrillic, ""), "its code page is unknown");
    assert_eq!(read(cyrillic, "encoding = cp1251").unwrap().names.unwrap(), ["зал"]);
}

#[test]
fn ids_that_became_floats_are_whole_again() {
    let names = read("id,x,y\n7.0,0,0\n007,0,0\n1.5,0,0\n", "").unwrap().names.unwrap();
    assert_eq!(names, ["7", "007", "1.5"]);
}

#[test]
fn what_is_wrong_or_in_doubt_is_refused_at_its_line() {
    for (text, columns, expected) in [
        ("", "", "t.csv: the file has no rows"),
        ("id,x,y\n", "", ":1: the table has a header but no rows"),
        ("a,b,c\n1,2,3\n", "", ":1: the table needs the columns `x y` or `latitude longitude`"),
        ("id,x\n1,2\n", "", "and has `id, x`; name the columns in order"),
        ("1 2 3 4 5\n", "", ":1: no header says what these 5 columns are"),
        ("1.5 2 3\n", "", ":1: with no header the first column is the id"),
        ("1 2 3\n1 3 3\n", "", ":2: the id `1` is on line 1 too"),
        ("1 n/a 3\n2 3 4\n3 4 5\n", "", ":1: `n/a` in column `x` is not a number"),
        ("a 2\nb 3 4\nc 4 5\n", "", ":1: `y` is empty"),
        ("x y z note\n1 2 3\n", "", ":1: this line names 4 columns, but the rows have 3"),
        ("x,pos_x,y\n1,2,3\n", "", "both `x` and `pos_x` could be the x"),
        ("x (px),y\n1,2\n", "", "`px` is not a unit for the x"),
        ("1,2\nx,y\n3,4\n", "", ":1: this looks like a row, but the header is on line 2"),
        ("x,y\n1,5,2,5\n", "", ":2: this row has 4 cells, but the table has 2 columns"),
        ("x,y\n1,2\n#REF!,2\n", "", ":3: `#REF!` in column `x` is not a number"),
        ("x,y\r\n\r\n1,inf\r\n", "", ":3: `inf` in column `y` is not finite"),
        ("x,y\n1,1e300\n", "", "is too large"),
        ("n,x,y\n\"a\r\nb\",1,2\nc,\x1b[31m,2\n", "", ":4: `\\u{1b}[31m` in column `x`"),
        ("x,y\n1,2\n\"3,4\n", "", ":3: a quote opens here and is never closed"),
        ("id,x,y\na,1,2\nTotal,1,2\n", "", ":3: `Total` looks like a row of totals"),
        ("x,y,range\n1,2,-3\n", "", ":2: `-3` in column `range` is negative"),
        ("lat,lon\n118,34\n", "", ":2: `118` in column `lat` is not a latitude"),
        ("lat,lon\n34,-118\n34,-118\n0,0\n", "", ":4: this sensor is"),
        ("1,2\n", "x why", "`why` is not a name for a column"),
        ("1,2\n", "x y z", "3 columns are named, but the table has 2"),
        ("1,2,3\n", "x y x", "two columns are named `x`"),
        ("a,b\n1,2\n", "x = a, y = c", "no column of `a, b` is called `c`"),
        ("x,y\n1,2\n", "decimal = dot", "takes `point` or `comma`"),
    ] {
        assert_refused(read(text, columns), expected);
    }
}

#[test]
fn degrees_become_metres_about_the_centre() {
    let degree = 111_195.08;
    // Across the date line, on the equator and then at 60° north, where a degree east is half.
    let layout = read("lat,lon\n0,179.5\n0,-179.5\n1,180\n-1,180\n", "").unwrap();
    let expected = [[-degree / 2.0, 0.0], [degree / 2.0, 0.0], [0.0, degree], [0.0, -degree]];
    for ([x, y, _], [east, north]) in layout.positions.into_iter().zip(expected) {
        assert!((x - east).abs() < 0.01 && (y - north).abs() < 0.01, "{x} {y}");
    }
    let north = read("Latitude (°N);Longitude\n60;-0,01\n60;0,01\n", "").unwrap();
    assert!((north.positions[1][0] - degree / 200.0).abs() < 0.01);
    assert_eq!(read("lat,lng\n60°00'N,0°00'36\"W\n60 N,0.01E\n", ""), Ok(north));
}

#[test]
fn later_tables_share_the_projection() {
    let mut context = Context::default();
    let first = read_layout(input("lat,lon\n48,2\n49,3\n", ""), &mut context).unwrap();
    let second = read_layout(input("lat,lon\n49,3\n", ""), &mut context).unwrap();
    assert_eq!(second.positions[0], first.positions[1]);
}

fn names(text: &str) -> Vec<String> {
    read(text, "").unwrap().names.unwrap()
}

#[test]
fn what_stands_above_the_rows_is_no_sensor() {
    let plane = [[10.5, 40.0, 0.0], [33.0, 8.0, 0.0]];
    for (text, columns) in [
        ("2\n10.5 40\n33 8\n", ""),
        ("2\n50 50\n1 10.5 40\n2 33 8\n", ""),
        ("0,50,0,50\n10.5,40\n33,8\n", ""),
        ("50 50\na;10,5;40\nb;33;8\n", ""),
        ("Floor,2\n\nMarke,Ost,Nord\na,10.5,40\nb,33,8\n", "id x y"),
        ("Floor;2;\n3;;\nMarke;Ost;Nord\na;10.5;40\nb;33;8\n", "id x y"),
        ("4711,52.1,north wing\nid,x,y\na,10.5,40\nb,33,8\n", ""),
    ] {
        assert_eq!(read(text, columns).expect(text).positions, plane, "{text}");
    }
    assert_refused(read("3\n10.5 40\n33 8\n", ""), ":1: this looks like a count of 3 rows, but 2");
    assert_refused(read("1 99\n2 10.5 40\n3 33 8\n", ""), ":1: `y` is empty");
}

#[test]
fn a_hash_before_a_full_row_is_an_id() {
    assert_eq!(names("#1 0 0\n#2 is broken\n#3 4 5 # moved\n"), ["#1", "#3"]);
    assert_eq!(names("#1,0,0\nbase,1,1\n#2 of 3\n"), ["#1", "base"]);
    assert_eq!(names("x y id\n0 0 #1\n1 1 #2\n"), ["#1", "#2"]);
    assert_eq!(names("id,x,y\n1,0,0\n#2,5,5\n3,4,4\n"), ["1", "3"]);
    assert_eq!(read("x,y\n1,0\n#2,5\n", "").unwrap().positions.len(), 1);
}

#[test]
fn an_id_or_a_height_may_be_missing() {
    assert_eq!(names("id,x,y\n,0,0\nrow3,1,1\n,2,2\n"), ["row1", "row3", "row3_"]);
    let layout = read("x,y,z\n1,2,\n3,4,#N/A\n5,6,7\n", "").unwrap();
    assert_eq!(layout.positions, [[1.0, 2.0, 0.0], [3.0, 4.0, 0.0], [5.0, 6.0, 7.0]]);
}

#[test]
fn coordinates_that_look_like_degrees_are_refused_until_they_are_named() {
    let read = |text, columns, range| read_layout(input(text, columns), &mut Context::new(range));
    let (town, country) =
        ("7,51.5074,-0.1278\n9,51.5155,-0.0922\n", "x,y\n13.4051,52.5203\n11.5821,48.1351\n");
    assert_refused(
        read(town, "", None),
        "look like degrees, not metres; write csv[file, \"id latitude longitude\"]",
    );
    assert_refused(read(country, "", Some(5e4)), "\"longitude = x, latitude = y\"");
    assert!(read(town, "id latitude longitude", None).unwrap().positions[0][0] < -1000.0);
    assert_eq!(read(town, "id x y", None).unwrap().positions[0][0], 51.5074);
    for (room, range) in [
        (country, 10.0),
        (town, 0.02),
        ("x (m),y (m)\n51.5074,-0.1278\n51.5155,-0.0922\n", 50.0),
        ("x,y\n0.1234,0.5678\n0.3456,0.4321\n", 50.0),
        ("x,y\n40.125,20.25\n40.375,20.5\n", 50.0),
        ("x,y\n140.1234,120.2345\n140.2345,120.3456\n", 50.0),
        ("x,y\n51.5074,-0.1278\n", 50.0),
    ] {
        assert!(read(room, "", Some(range)).is_ok(), "{room}");
    }
}

#[test]
fn a_bare_table_that_seems_to_have_another_order_is_refused() {
    assert_refused(
        read("14.5 6 0\n35 11 1\n21 47 2\n", ""),
        "counts the rows; name the columns, as in csv[file, \"x y id\"]",
    );
    assert_refused(read("14 6 2 1\n35 11 2 2\n21 47 2 3\n", ""), "\"x y z id\"");
    assert_refused(read("2024-01-31T10:00,1,2\n2024-01-31T10:05,3,4\n", ""), "looks like the time");
    assert_eq!(names("1 0 1\n2 0 2\n4 0 3\n"), ["1", "2", "4"]);
    assert_eq!(names("c 0 1\na 0 2\nb 0 3\n"), ["c", "a", "b"]);
}

#[test]
fn other_formats_are_refused_by_name() {
    for (bytes, name) in [
        (&b"nodes:\n  - id: gate\n    x: 0.0\n"[..], "YAML"),
        (b"[[node]]\nx = 1\ny = 2\n", "TOML"),
        (b"<?xml version=\"1.0\"?>\n<!-- a > b -->\n<kml><a/></kml>", "KML"),
        (b"<nodes>\n<node id=\"1\" x=\"2\"/>\n</nodes>", "XML of `nodes`"),
        (b"<!DOCTYPE html>\n<html><body>Not found</body></html>", "HTML"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"PK\x03\x04 data.csv", "a zip archive"),
    ] {
        assert_refused(read(bytes, ""), name);
    }
    assert_eq!(names("[Floor plan]\n<id> <x> <y>\na 1 2\n"), ["a"]);
}

#[test]
fn a_summary_says_how_the_table_was_understood() {
    let mut context = Context::default();
    read_layout(input("Name;X (cm);y;Note\na;1;2;\x1b\n", ""), &mut context).unwrap();
    let expected = "t.csv: layout from text with semicolons; columns id = `Name`, x(cm) = `X (cm)`, y(m); 1 row";
    assert_eq!(context.summaries, [expected]);
}
