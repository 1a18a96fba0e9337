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
