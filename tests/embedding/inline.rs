//! `csn!`: CSN as Rust tokens.

use crate::all;
use csn_runtime::Value;

#[test]
#[rustfmt::skip] // It would indent the second line of the string.
fn rusts_tokens_read_as_the_text_of_a_file_does() {
    csn_macros::csn! {
        //! An inner doc comment.
        /// An outer one.
        const T = ((1, 2), -3);
        network {
            range = 1;
            [log[T.0.1, T.1<-1, 1.5s, 2min, 1e3, 0xff, r#"a"b"#, "two
lines", !!true||false], {}] one at (0, 0)
        }
    }
    let [Output::Log(values)] = &all(&mut network().start().unwrap())[..] else { panic!() };
    let expected = r#"(2, true, 1500, 120000, 1000.0, 255, "a\"b", "two\nlines", true)"#;
    assert_eq!(Value::tuple(values.clone()).to_string(), expected);
}

#[test]
fn loops_timers_and_small_units_read_as_in_a_file() {
    csn_macros::csn! {
        output heard(from, total, at);
        M = {
            send = (n) if net.take[(i * i for i in upto[n])] to 1 bytes 20 then off
            take = (squares) heard[sender, sum[squares], time]
        }
        network {
            range = 2; tick = 50us; latency = 250us; c_out = bytes * 50e-9; until = 1d;
            [if id == 0 then for n in (3,) do this.send[n] after 1.5ms as "send", M] mote at line[2, 1]
        }
    }
    let heard = Output::Heard { from: 0, total: 5.0, at: 1.75 };
    assert_eq!(all::<Output>(&mut network().start().unwrap()), [heard]);
}

#[test]
fn another_macro_may_write_part_of_the_text() {
    macro_rules! doubled {
        ($name:ident, $value:expr) => {
            csn_macros::csn! {
                output $name(value);
                network { range = 1; [if 1 <= 2 then $name[$value * 2], {}] one at (0, 0) }
            }
        };
    }
    doubled!(twice, 1 + 2);
    assert_eq!(all::<Output>(&mut network().start().unwrap()), [Output::Twice { value: 6 }]);
}

#[test]
fn a_fault_names_its_place_in_the_rust_file() {
    let line = line!() + 2;
    csn_macros::csn! {
        network { range = 1; [assert id > 0, {}] one at (0, 0) }
    }
    let mut simulation = network().start().unwrap();
    simulation.run().unwrap();
    let location = simulation.take_faults().remove(0).location.unwrap();
    assert_eq!((location.file.as_str(), location.line, location.column), (file!(), line, 31));
}

#[test]
fn an_import_starts_from_the_rust_file() {
    csn_macros::csn! {
        import "sources/ticker.csn";
        network { range = 1; [this.tick[9], Ticker] one at (0, 0) }
    }
    assert_eq!(all::<Output>(&mut network().start().unwrap()), [Output::Ticked { count: 9 }]);
}

#[test]
fn a_host_may_deploy_code_in_a_network_that_sends_nothing_itself() {
    csn_macros::csn! {
        network {
            range = 1.5; flooding = scoped;
            [if id == 0 then log[{ ready = () idle }] else sleep 1 + id; sleep 1; log[has["ready"]], {}]
                mote at line[4, 1]
        }
    }
    let mut simulation = network().threads(csn_runtime::Threads::Each).start().unwrap();
    simulation.run_until(0).unwrap();
    let module = simulation.take_records().remove(0).values;
    simulation.call(0, "deploy", module).unwrap();
    let answers = all::<Output>(&mut simulation);
    assert_eq!(answers, vec![Output::Log(vec![true.into()]); 3]);
}
