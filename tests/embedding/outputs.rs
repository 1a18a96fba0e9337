//! Records as the Rust types that the macros make.

use crate::counter::{self, Output::Ticked};
use crate::{all, stop_early};
use csn_runtime::{ErrorKind, FromRecord, Value};

#[test]
fn a_field_has_the_type_of_the_values_that_reach_it() {
    csn_macros::csn! {
        output every_kind(int, float, number, bool, string, position, measure, tuple, stored);
        output nothing();
        network {
            range = 1; field = (x, 2);
            [put["k", 7]; sense m in
             every_kind[id, r, if b > 0 then 1 else 0.5, true, "s", p, m, (1, "a"), get["k"]];
             nothing[]; log[1], {}] one at (3, 4)
        }
    }
    let every_kind = Output::EveryKind {
        int: 0_i64,
        float: 1.0_f64,
        number: 1.0_f64,
        bool: true,
        string: "s".to_owned(),
        position: [3.0, 4.0, 0.0],
        measure: vec![3.0, 2.0],
        tuple: vec![1.into(), "a".into()],
        stored: Value::from(7),
    };
    let expected = [every_kind, Output::Nothing {}, Output::Log(vec![1.into()])];
    assert_eq!(all::<Output>(&mut network().start().unwrap()), expected);
}

#[test]
fn rusts_keywords_are_names_like_any_other() {
    csn_macros::csn! {
        output self(type, self, crate, _, gen);
        network { range = 1; [self[1, 2, 3, 4, 5], {}] struct at (0, 0) }
    }
    let expected = Output::Self_ { r#type: 1, self_: 2, crate_: 3, __: 4, r#gen: 5 };
    assert_eq!(all::<Output>(&mut network().start().unwrap()), [expected]);
}

#[test]
fn outputs_come_while_an_endless_run_goes_on_and_none_is_lost() {
    let mut simulation = counter::network().set("last", i64::MAX).unwrap().start().unwrap();
    for expected in [[0, 1, 2], [3, 4, 5]] {
        let ticks = simulation.outputs::<counter::Output>().take(3).map(|it| it.unwrap().output);
        assert_eq!(Vec::from_iter(ticks), expected.map(|count| Ticked { count }));
    }
    assert_eq!(simulation.take_records()[0].values, [6.into()]);
}

#[test]
fn a_run_stops_at_a_time_takes_a_patch_and_goes_on() {
    let mut simulation = counter::network().start().unwrap();
    let times = simulation.outputs_until::<counter::Output>(25).map(|it| it.unwrap().time);
    assert_eq!(Vec::from_iter(times), [0, 10, 20]);
    assert_eq!(simulation.now(), 25);
    assert_eq!(simulation.sensor(0).unwrap().position(), [3.0, 4.0, 0.0]);

    simulation.inject(35, 0, &stop_early::patch()).unwrap();
    simulation.run().unwrap();
    let [ticked, stopped] = &simulation.take_records()[..] else { panic!("two records") };
    assert_eq!(counter::Output::from_record(ticked), Ok(Some(Ticked { count: 3 })));
    assert_eq!(counter::Output::from_record(stopped), Ok(None));
    let expected = stop_early::Output::Stopped { count: 4.into() };
    assert_eq!(stop_early::Output::from_record(stopped), Ok(Some(expected)));
}

#[test]
fn a_value_that_does_not_fit_its_field_is_an_error_and_the_run_goes_on() {
    let mut simulation = counter::network().set("last", 1).unwrap().start().unwrap();
    simulation.call(0, "tick", [1.5.into()]).unwrap();
    let items: Vec<_> = simulation.outputs::<counter::Output>().collect();
    let [Ok(_), Err(error), Ok(last)] = &items[..] else { panic!("{items:?}") };
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.to_string().ends_with("1.5 as `count`, not an int"), "{error}");
    assert_eq!(last.output, Ticked { count: 1 });
}
