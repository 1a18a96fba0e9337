use super::*;

const HOUR: u64 = 3_600_000;

/// The hours at which the value changes for a sensor.
fn changes(text: &str, columns: &str, sensor: usize) -> Result<Vec<u64>> {
    let field = read_field(input(text, columns), &mut Context::default(), &ROOMS)?;
    let value = |time| field.measure(Some(sensor), [0.0; 3], time);
    Ok((1..24 * 40).filter(|hour| value(hour * HOUR) != value(hour * HOUR - 1)).collect())
}

/// A table of one sensor, with a new value at each time. Bars part the times.
fn series(titles: &str, times: &str) -> String {
    let rows = times.split('|').zip(0..).map(|(time, value)| format!("{time},gate,{value}\n"));
    format!("{titles},id,v\n{}", rows.collect::<String>())
}

#[test]
fn every_way_of_writing_two_times_a_day_apart_reads_alike() {
    for (titles, times) in [
        ("date", "20240229|20240301"),
        ("time", "20231231|20240101"),
        ("date", "240229|240301"),
        ("MESS_DATUM", "2024022923|2024030123"),
        ("timestamp", "202402292330|202403012330"),
        ("time", "20240229T233000Z|20240301T233000Z"),
        ("datetime", "2024-02-29_23.30.00|2024-03-01_23.30.00"),
        ("datetime", "2024.02.29-23.30.00|2024.03.01-23.30.00"),
        ("when", "Thu 29 Feb 2024 10:00|Fri 1 Mar 2024 10:00"),
        ("date,time", "20240229,0930|20240301,0930"),
        ("day,time", "2024-02-29,09:30|2024-03-01,09:30"),
        ("Datum,Uhrzeit", "29.02.2024,09:30|01.03.2024,09:30"),
        ("date,hour", "2024-02-28,24|2024-03-01,0"),
        ("YY,MM,DD,hh,mm", "24,02,29,09,30|24,03,01,09,30"),
        ("Day,Month,Year,Time", "29,Feb,2024,09:30|1,Mar,2024,09:30"),
        ("year,doy", "2024,366|2025,1"),
        ("date,sunrise,sunset", "2024-02-29,06:50,17:40|2024-03-01,06:48,17:42"),
        ("Date (MM/DD/YYYY)", "01/02/2024|01/03/2024"),
        ("date", "31-01-24|01-02-24"),
        ("date", "01-31-24|02-01-24"),
        ("date", "24.01.31|24.02.01"),
        ("date", "13/01/24|14/01/24"),
        ("date", "99/12/31|00/01/01"),
    ] {
        assert_eq!(changes(&series(titles, times), "", 1), Ok(vec![24]), "{times}");
    }
}

#[test]
fn the_order_of_the_rows_settles_short_dates_or_else_the_user_does() {
    let read = |times, columns| changes(&series("date", times), columns, 1);
    assert_eq!(read("11/01/24|12/01/24|01/02/24", ""), Ok(vec![24, 21 * 24]));
    assert_eq!(read("01/11/24|01/12/24|02/01/24", ""), Ok(vec![24, 21 * 24]));
    assert_eq!(read("13/01/24|14/02/24|15/01/24", ""), Ok(vec![2 * 24, 32 * 24]));
    assert_refused(read("01/02/24|02/02/24", ""), "may have the day or the month first");
    assert_refused(
        read("24/01/30|24/01/31", ""),
        ":2: `24/01/30` in column `date` may have the day or the year first",
    );
    assert_eq!(read("24/01/30|24/01/31", "dates = ymd"), Ok(vec![24]));
    assert_refused(
        read("29/01/24|30/01/24|31/02/24", ""),
        ":4: `31/02/24` in column `date` is not a day",
    );
    assert_refused(read("20240131|20240231", ""), ":3: `20240231` in column `date` is not a time");
}

#[test]
fn a_time_of_day_that_steps_far_back_begins_the_next_day() {
    let days = series("time", "22:00|01:00|14:00|00:00");
    assert_eq!(changes(&days, "", 1), Ok(vec![3, 16, 26]));
    for (rows, hall) in [
        ("23:00,gate,1\n00:00,hall,1\n01:00,gate,2\n02:00,hall,2\n", 3),
        ("23:00,gate,1\n01:00,gate,2\n23:00,hall,1\n02:00,hall,2\n", 3),
        ("08:00,gate,1\n22:00,gate,2\n08:00,hall,1\n11:00,hall,2\n", 3),
    ] {
        assert_eq!(changes(&format!("time,id,v\n{rows}"), "", 2), Ok(vec![hall]), "{rows}");
    }
}

#[test]
fn dates_that_are_only_notes_refuse_nothing() {
    let text = "id,installed,v\ngate,01/02/2024,1\nhall,,2\n";
    assert_eq!(changes(text, "", 1), Ok(vec![]));
    let log = "time,id,installed,v\n08:00,gate,2020-01-05,1\n08:00,hall,2020-01-01,1\n09:00,gate,2020-01-05,2\n";
    assert_eq!(changes(log, "", 1), Ok(vec![1]));
    assert_refused(changes(&series("when", "01/02/2024|02/02/2024"), "", 1), "may have the day");
}
