use super::*;

fn read(text: &str, columns: &str) -> Result<FieldTable> {
    read_field(input(text, columns), &mut Context::default(), &ROOMS)
}

fn at(field: &FieldTable, x: f64, time: u64) -> Vec<f64> {
    field.measure(None, [x, 0.0, 0.0], time).to_vec()
}

#[test]
fn a_measure_is_the_latest_value_of_the_nearest_point_that_has_it() {
    let text = ",time,x,y,temp,note,wet\n0,2,0,0,21,hot,\n1,1.1,0,0,20,,0.5\n2,0,10,0,30,,n/a\n";
    let field = read(text, "").unwrap();
    assert_eq!(at(&field, 1.0, 0), [20.0, 0.5]);
    assert_eq!(at(&field, 1.0, 1999), [20.0, 0.5]);
    assert_eq!(at(&field, 1.0, 2000), [21.0, 0.5]);
    assert_eq!(at(&field, 5.0, 2000), [21.0, 0.5]);
    assert_eq!(at(&field, 5.1, 2000), [30.0, 0.5]);
    assert_eq!(at(&read(text, "value = wet, value = temp").unwrap(), 9.0, 0), [0.5, 30.0]);
}

#[test]
fn rows_of_a_sensor_follow_it_and_serve_its_neighbours() {
    let field = read("Name,Lab 2\nRows,2\nsensor,light\nsink,1\nshed,2\n", "").unwrap();
    assert_eq!(field.measure(Some(0), [30.0, 0.0, 0.0], 0)[..], [1.0]);
    assert_eq!(field.measure(Some(2), [20.0, 0.0, 0.0], 0)[..], [2.0]);
    assert_eq!(at(&field, 14.0, 0), [1.0]);
}

#[test]
fn the_first_row_may_lack_its_value() {
    let field = read("sensor,light\ngate,\nhall,n/a\nshed,2\n", "").unwrap();
    assert_eq!(at(&field, 0.0, 0), [2.0]);
}

#[test]
fn times_count_from_the_earliest_date() {
    for (first, second, columns) in [
        ("0", "90000", ""),
        ("0", "25", "time(h) = time"),
        ("1709161200", "1709251200", ""),
        ("45350.958333", "45352", "time(serial) = time"),
        ("2024-02-28 23:00:00", "2024-03-01", ""),
        ("2024-02-29T00:30:00.000+01:30", "2024-03-01T00:00Z", ""),
        ("28/02/2024 23:00", "01/03/2024 00:00", ""),
        ("2/28/24 11:00 PM", "3/1/24 12:00 AM", ""),
        ("01/02/2024 00:00", "02/02/2024 01:00", "dates = dmy"),
        ("31.12.2023 00:00", "01.01.2024 01:00", ""),
        ("28 Feb 2023 00:00", "\"March 1, 2023 01:00\"", ""),
        ("00:00:00", "25:00:00", ""),
    ] {
        let text = format!("id,time,v\ngate,{second},2\ngate,{first},1\n");
        let field = read(&text, columns).unwrap();
        let around = [89_999_999, 90_000_000].map(|time| at(&field, 0.0, time)[0]);
        assert_eq!(around, [1.0, 2.0], "{text}");
    }
}

#[test]
fn date_and_time_may_stand_apart() {
    let rows =
        "2004-02-28 23:59:59.5 gate 1\n2004-02-29 00:00:00 gate 2\n2004-02-29 00:00:01 gate\n";
    for (header, columns) in
        [("", "date time id value"), ("date time id v\n", ""), ("time id v\n", "")]
    {
        let rows = if header.starts_with('t') {
            rows.replace("gate\n", "gate n/a\n")
        } else {
            rows.into()
        };
        let field = read(&format!("{header}{rows}"), columns).unwrap();
        assert_eq!([499, 500, 9000].map(|time| at(&field, 0.0, time)[0]), [1.0, 2.0, 2.0]);
    }
}

#[test]
fn what_is_wrong_or_in_doubt_is_refused_at_its_line() {
    for (text, expected) in [
        ("1,2,3\n", ":1: no header says what these 3 columns are"),
        ("x,y,z\n1,2,3\n", "no column for the measured values"),
        ("x,y,v\n1,2,3\n2,2,warm\n", ":3: `warm` in column `v` is not a number"),
        ("x,y,day\n1,2,3\n1,2,4\n", ":3: line 2 has another `day` for this place"),
        ("id,v\nattic,3\n", ":2: `attic` in column `id` names no sensor"),
        ("id,date,v\ngate,01/02/2024,3\n", ":2: `01/02/2024` in column `date` may have the day"),
        ("id,date,v\ngate,2023-02-29,3\n", "is not a day of the calendar"),
        ("id,date,v\ngate,13/01/2024,3\ngate,01/13/2024,3\n", ":3: `01/13/2024`"),
        ("id,time,v\ngate,noon,3\n", "`noon` in column `time` is not a time"),
        ("id,time,v\ngate,45352.4,3\n", "may be seconds or a spreadsheet's dates"),
        ("id,time,v\ngate,1709161200000,3\n", "time(ms) = time"),
    ] {
        assert_refused(read(text, ""), expected);
    }
    assert_eq!(at(&read("id,v\nattic,3\ngate,4\n", "unknown = skip").unwrap(), 0.0, 0), [4.0]);
}

#[test]
fn one_loggers_series_holds_everywhere() {
    for text in [
        "time,v\n0,1.5\n60,2.5\n",
        "Name,Lab 2\nDate,2024-01-31\n\nTime,v\n10:00,1.5\n10:01,2.5\n",
        "created_at,entry_id,field1\n2024-01-31 10:00:00 UTC,1,1.5\n2024-01-31 10:01:00 UTC,2,2.5\n",
        "No,year,month,day,hour,minute,dust\n3,2024,1,31,23,59,1.5\n4,2024,2,1,0,0,2.5\n",
        ",T (°C)\n2024-01-31 10:00,1.5\n2024-01-31 10:01,2.5\n",
        "Date;Time;T;;\n31/01/2024;18.00.00;1,5;;\n31/01/2024;18.01.00;2,5;;\n;;;;\n",
        "time,altitude\n0,1.5\n60,2.5\n",
        "\"date\",\"v\"\n\"1\",\"2015-02-04 17:51\",1.5\n\"2\",\"2015-02-04 17:52\",2.5\n",
        "\"TOA5\",\"Yard\"\nTIMESTAMP,RECORD,AirT\nTS,RN,Deg C\n,,Avg\n2020-01-01 00:00,0,1.5\n2020-01-01 00:01,1,2.5\n",
    ] {
        let field = read(text, "").expect(text);
        assert_eq!([at(&field, -99.0, 59_999), at(&field, 99.0, 60_000)], [[1.5], [2.5]], "{text}");
    }
    assert_refused(read("time,room,v\n0,gate,1\n1,hall,2\n", ""), "\"id = room\"");
    assert_refused(read("time,ProbeID,v\n0,1,1\n1,3,2\n", ""), "\"id = ProbeID\"");
    assert_refused(
        read("time,a,v\n0,5,1\n0,6,2\n", ""),
        ":3: line 2 has another `a` for this time",
    );
    assert_refused(read("time,station,v\n0,Tiantan,1\n", ""), "\"_ = station\"");
    let marked = read("time,v\n0,1\n1,-9999.0\n2,MM\n3,?\n", "missing = -9999, missing = MM");
    assert_eq!(at(&marked.unwrap(), 0.0, 3000), [1.0]);
    assert_refused(read("time,lat,v\n0,5,1\n", ""), "other half of the position");
}

#[test]
fn a_wide_table_has_a_column_for_each_sensor() {
    for (text, columns, sensors) in [
        ("time,shed,gate,hall\n0,3,1,\n", "", ROOMS),
        ("gate (°C);node[shed] (°C)\n1;3\n", "", ROOMS),
        (",7,1\n2024-01-31 10:00,3,1\n2024-01-31 11:00,4,2\n", "", FROM_ONE),
        ("t 1 3 9\n0 1 3 9\n", "unknown = skip", NUMBERED),
        ("time,north,east\n0,1,3\n", "", Sensors(Some(["north", "west", "east"]))),
    ] {
        let field =
            read_field(input(text, columns), &mut Context::default(), &sensors).expect(text);
        let own = [1, 3].map(|id| field.measure(Some(id), [0.0; 3], 0).to_vec());
        assert_eq!(own, [[1.0], [3.0]], "{text}");
    }
    assert_refused(
        read("time,gate,Hal\n0,1,2\n", ""),
        "`Hal` names no sensor; did you mean `hall`?",
    );
    assert_refused(read("time,GATE,HALL\n0,1,2\n", ""), "did you mean `gate`?");
    assert_refused(read("id,v\nnode[shde],1\n", ""), "did you mean `node[shed]`?");
}

#[test]
fn a_cell_stays_under_its_column_when_spaces_hide_an_empty_one() {
    for rows in ["id a b\ngate 1 2\nhall  4\n", "id    a    b\ngate  1.0  2.0\nhall       4.0\n"] {
        assert_eq!(at(&read(rows, "").unwrap(), 20.0, 0), [1.0, 4.0], "{rows}");
    }
    assert_eq!(at(&read("id a b\ngate 1 2\nhall 3\n", "").unwrap(), 20.0, 0), [3.0, 2.0]);
}

#[test]
fn a_height_or_a_t_may_be_a_measure() {
    for (text, expected) in [
        ("id,height,v\ngate,1,2\n", &[1.0, 2.0][..]),
        ("time,id,v,altitude\n0,gate,2,1\n1,gate,2,3\n", &[2.0, 1.0]),
        ("time,id,elevation,v\n0,gate,1,2\n1,gate,1,3\n", &[2.0]),
        ("x,y,height,v\n0,0,1,2\n", &[2.0]),
        ("time,id,T,RH\n0,gate,1,2\n", &[1.0, 2.0]),
        ("T,id,v\n0,gate,2\n1,gate,3\n", &[2.0]),
        ("time,id,v\n0,gate,#WERT!\n1,,\n2,gate,2\n", &[2.0]),
    ] {
        assert_eq!(at(&read(text, "").expect(text), 0.0, 0), expected, "{text}");
    }
}
