//! Small programs on which simulators are known to go wrong, or to mislead with no word.

use crate::folder::{Folder, Outcome};

/// Runs sensors that each have an idle method `f`, and writes `summary.json` and `sensors.csv`.
fn run(folder: &Folder, settings: &str, program: &str, place: &str) -> Outcome {
    let sensors = format!("[{program}, {{ f = () idle }}] a at {place}");
    folder.write("main.csn", format!("late f(); network {{ range = 2; {settings} {sensors} }}"));
    folder.interpret("main.csn -q --summary summary.json --sensors sensors.csv")
}

fn run_one(settings: &str, program: &str) -> Outcome {
    run(&Folder::new(), settings, program, "(0, 0)").exits(0)
}

#[test]
fn float_noise_does_not_lengthen_a_sleep() {
    run_one("", "sleep 1.1 * 100; log[now]; sleep 0.5; log[now]")
        .prints("110ms a log 110\n111ms a log 111\n");
}

#[test]
fn float_noise_does_not_spoil_a_whole_number() {
    let folder = Folder::new();
    run(&folder, "until = 1.1 * 1h;", "sleep 2h; log[]", "scatter[0.07 * 100, 5, 5]").exits(0);
    let summary = folder.json("summary.json");
    assert_eq!([&summary["sensors"], &summary["time"]], [7, 3_960_000]);
}

#[test]
fn a_remainder_is_less_than_its_divisor() {
    run_one("", "log[-1e-20 % 1.0 < 1]").prints("0ms a log true\n");
}

#[test]
fn a_cost_that_rounds_to_nothing_draws_a_warning() {
    run_one("c_out = 4e-10;", "net.f[]").says("warning").says("c_out");
    assert_eq!(run_one("c_out = 1e-9;", "net.f[]").stderr, "");
}

#[test]
fn being_off_from_the_start_through_a_default_cost_draws_a_warning() {
    run_one("battery = 0.5;", "log[1]").prints("").says("warning").says("c_out");
    assert_eq!(run_one("battery = 10;", "log[1]").stderr, "");
}

#[test]
fn totals_agree_for_an_infinite_cost() {
    let folder = Folder::new();
    run(&folder, "c_out = inf;", "net.f[]", "(0, 0)").exits(0);
    let table = folder.read("sensors.csv");
    let (names, cells) = table.split_once('\n').unwrap();
    let (_, energy) = names.split(',').zip(cells.split(',')).find(|it| it.0 == "energy").unwrap();
    assert_eq!(energy, folder.json("summary.json")["energy"].to_string().trim_matches('"'));
}

/// A step for each of these milliseconds would take hours, so a slip shows as a test that hangs.
#[test]
fn a_sensor_at_rest_takes_no_work() {
    let folder = Folder::new();
    folder.write("rest.csv", "id,time,x,y\n0,0,0,0\n0,1,0,5\n");
    let place = r#"line[1, 1] moving csv["rest.csv"] every 1ms"#;
    run(&folder, "", "sleep 1000h; log[p.1]", place).prints("3600000000ms a[0] log 5.0\n");
}

#[test]
fn a_handler_that_meets_its_quantum_is_noted_once() {
    let notes = |program: &str| {
        let folder = Folder::new();
        let module = "{ count = (n) if n > 0 then this.count[n - 1] }";
        folder.write(
            "main.csn",
            format!("network {{ range = 2; [{program}, {module}] a at line[3, 1] }}"),
        );
        folder.interpret("main.csn -q").exits(0).stderr.matches("raise `quantum`").count()
    };
    assert_eq!(
        [notes("net.count[2500]"), notes("net.count[900]"), notes("this.count[2500]")],
        [1, 0, 0]
    );
}
