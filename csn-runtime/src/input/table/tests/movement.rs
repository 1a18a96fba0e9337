use super::*;

fn read(text: &str, columns: &str, sensors: &Sensors) -> Result<Traces> {
    read_movement(input(text, columns), &mut Context::default(), sensors, 1..4)
}

fn path<const N: usize>(traces: &Traces, sensor: usize, seconds: [u64; N]) -> [[f64; 2]; N] {
    seconds.map(|time| traces.position(sensor, time * 1000).map(|[x, y, _]| [x, y]).unwrap())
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
        assert_eq!(traces.position(0, 3000), Some([5.0, 5.0, 2.0]));
        assert_eq!(traces.position(1, 3000), None);
        assert!(!traces.has_z());
    }
}

#[test]
fn a_sensor_jumps_if_asked_to() {
    let traces = read("0 0 0 0 1\n0 2 8 8 3\n", "motion = jump", &NUMBERED).unwrap();
    assert_eq!(traces.position(0, 1999), Some([0.0, 0.0, 1.0]));
    assert_eq!(traces.position(0, 2000), Some([8.0, 8.0, 3.0]));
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
    assert_eq!(traces.position(1, 0), None);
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
