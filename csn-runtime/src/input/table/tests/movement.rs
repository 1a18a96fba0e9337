use super::*;

fn read(text: &str, columns: &str, sensors: &Sensors) -> Result<Traces> {
    read_movement(input(text, columns), &mut Context::default(), sensors, 1..4)
}

fn path<const N: usize>(traces: &Traces, sensor: usize, seconds: [u64; N]) -> [[f64; 2]; N] {
    seconds.map(|time| traces.position(sensor, time as f64 * 1e3).map(|[x, y, _]| [x, y]).unwrap())
}

#[test]
fn a_sensor_glides_between_rows_and_rests_at_both_ends() {
    for (text, sensors) in [
        ("#node time(s) x y\r\n2 2.0 0 10\r\n2 4.0 10 10\r\n0 0 5 5\r\n", NUMBERED),
        ("7 4 10 10\n1 0 5 5\n7 2 0 10\n", FROM_ONE),
        ("t_ms,x,y,name\n2000,0,10,shed\n4000,10,10,shed\n0,5,5,gate\n", ROOMS),
    ] {
        let traces = read(text, "", &sensors).unwrap();
        let expected = [[0.0, 10.0], [0.0, 10.0], [5.0, 10.0], [10.0, 10.0], [10.0, 10.0]];
        assert_eq!(path(&traces, 2, [0, 2, 3, 4, 99]), expected, "{text}");
        assert_eq!(traces.position(0, 3000.0), Some([5.0, 5.0, 2.0]));
        assert_eq!(traces.position(1, 3000.0), None);
        assert!(!traces.has_z());
    }
}

#[test]
fn a_sensor_jumps_if_asked_to() {
    let traces = read("0 0 0 0 1\n0 2 8 8 3\n", "motion = jump", &NUMBERED).unwrap();
    assert_eq!(traces.position(0, 1999.0), Some([0.0, 0.0, 1.0]));
    assert_eq!(traces.position(0, 2000.0), Some([8.0, 8.0, 3.0]));
    assert!(traces.has_z());
}

#[test]
fn an_ns2_command_cuts_the_last_one_short() {
    let text = r#"
        # nodes: 2
        $node_(0) set X_ 0.0
        $node_(0) set Y_ 0.0
        $node_(0) set Z_ 0.0
        $god_ set-dist 0 1 2
        $ns_ at 20.0 "$node_(0) setdest 30 0 2"
        $ns_ at 1.0 "$node_(0) setdest 30 40 5"
        $ns_ at 25.0 "$node_(0) setdest 0 30 10" ;# turns
        $ns_ at 26.0 "$node_(0) setdest 0 30 0"
        $ns_ at 30.0 "$node_(0) set X_ 7"
        $ns_ at 30.0 "$god_ set-dist 0 1 1"
        $ns_ at 0.0 "$node_(2) setdest 30 8 1"
    "#;
    let traces = read(text, "", &FROM_ONE).unwrap();
    assert_eq!(path(&traces, 0, [1, 6, 15]), [[0.0, 0.0], [15.0, 20.0], [30.0, 40.0]]);
    assert_eq!(path(&traces, 0, [25, 29, 30]), [[30.0, 30.0], [20.0, 30.0], [7.0, 30.0]]);
    assert_eq!(path(&traces, 2, [0, 2, 99]), [[30.0, 0.0], [30.0, 2.0], [30.0, 8.0]]);
    assert_eq!(traces.position(1, 0.0), None);
    assert!(!traces.has_z());
}

#[test]
fn what_is_wrong_is_refused_at_its_line() {
    for (text, expected) in [
        ("3 0 1 1\n", ":1: `3` in column `id` names no sensor"),
        ("time,x,y\n0,1,1\n", "no column for the id"),
        ("$node_(3) set X_ 1\n", ":1: there is no node 3 in a group of 3"),
        ("\n$ns_ at 1 \"$node_(0) setdest 1 2\"\n", ":2: `$ns_ at 1"),
        ("$ns_ at 1 \"$node_(0) setdest 1 2 -1\"\n", "no negative time or speed"),
    ] {
        assert_refused(read(text, "", &NUMBERED), expected);
    }
}

#[test]
fn bonnmotion_has_a_line_for_each_node() {
    let flat = read("0.0 0 0 2.0 8 4\n0.0 5 5\n", "", &FROM_ONE).unwrap();
    assert_eq!(
        [0, 1, 2].map(|node| flat.position(node, 1000.0)),
        [Some([4.0, 2.0, 2.0]), Some([5.0, 5.0, 2.0]), None]
    );
    for text in ["#3D\n0.0 0 0 0 2.0 8 4 6\n", "0.0 0 0 0 2.0 8 4 6\n0.0 1 1 1\n"] {
        assert_eq!(read(text, "", &NUMBERED).unwrap().position(0, 1000.0), Some([4.0, 2.0, 3.0]));
    }
    assert_refused(
        read("0.0 0 0 2.0 8 4\n0.0 5 5 1.0 3\n", "", &NUMBERED),
        ":2: this is not a line",
    );
    assert_refused(read(&"0.0 1 1\n".repeat(4), "", &NUMBERED), ":4: there is no node 3");
}

#[test]
fn a_bare_table_that_starts_with_the_time_is_refused() {
    for text in [
        "0.0 0 1 1\n0.0 1 2 2\n1.0 0 3 3\n",
        "0 0 1 1\n0 1 2 2\n60 0 3 3\n",
        "0.0 0 1 1\n0.0 1 2 2\n",
        "0.0 1.0 1 1\n0.5 1.0 2 2\n",
        "10:00,0,1,1\n10:01,0,2,2\n",
    ] {
        assert_refused(
            read(text, "", &NUMBERED),
            "looks like the time; name the columns, as in csv[file, \"time id x y\"]",
        );
        assert!(read(text, "time id x y", &NUMBERED).is_ok());
    }
    let by_id = read("0 0 1 1\n0 1 2 2\n1 0 3 3\n1 1 4 4\n", "", &NUMBERED).unwrap();
    assert_eq!(path(&by_id, 1, [0, 1]), [[3.0, 3.0], [4.0, 4.0]]);
}
