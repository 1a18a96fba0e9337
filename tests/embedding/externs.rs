//! Calls from sensors into the host.

use crate::all;
use csn_runtime::{ErrorKind, Module, Threads, Value};

#[test]
fn every_kind_goes_to_the_host_and_back() {
    csn_macros::csn! {
        extern scale(self: int, by: float, negate: bool) -> float;
        extern shout(text: string) -> string;
        extern raise(at: position) -> position;
        extern reverse(items: tuple) -> tuple;
        extern keep(code: module) -> module;
        extern type(value: any) -> any;
        extern count(code: module) -> int;
        extern ready() -> bool;
        M = { hello = () log["hello"] }
        network {
            range = 1;
            [log[scale[2, 3, true], shout["hi"], raise[p], reverse[(1, "a")], type[_], count[M], ready[]];
             install keep[M]; this.hello[], {}] one at (1, 2)
        }
    }
    struct Mirror;
    impl Host for Mirror {
        fn scale(&self, int: i64, by: f64, negate: bool) -> f64 {
            int as f64 * if negate { -by } else { by }
        }
        fn shout(&self, text: &str) -> String {
            text.to_uppercase()
        }
        fn raise(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
            [x, y, z + 1.0]
        }
        fn reverse(&self, items: &[Value]) -> Vec<Value> {
            items.iter().rev().cloned().collect()
        }
        fn keep(&self, code: &Module) -> Module {
            code.clone()
        }
        fn r#type(&self, value: &Value) -> Value {
            value.clone()
        }
        fn count(&self, code: &Module) -> i64 {
            code.labels().len() as i64
        }
        fn ready(&self) -> bool {
            true
        }
    }
    let logs = all(&mut network(Mirror).start().unwrap());
    let logs = logs.into_iter().map(|Output::Log(values)| Value::tuple(values).to_string());
    let first = r#"(-6.0, "HI", (1.0, 2.0, 1.0), ("a", 1), (), 1, true)"#;
    assert_eq!(Vec::from_iter(logs), [first, r#"("hello",)"#]);
}

#[test]
fn a_panic_in_the_host_comes_back_as_an_error_after_the_earlier_outputs() {
    csn_macros::csn! {
        extern read(sensor: int) -> float;
        network { range = 1; [log[id]; sleep 5ms; read[id], {}] node at line[4, 10] }
    }
    struct Broken;
    impl Host for Broken {
        fn read(&self, sensor: i64) -> f64 {
            assert!(sensor != 2, "the wire is loose");
            0.0
        }
    }
    for threads in [Threads::Count(1), Threads::Count(2), Threads::Each] {
        let mut simulation = network(Broken).threads(threads).start().unwrap();
        let items: Vec<_> = simulation.outputs::<Output>().collect();
        let [Ok(_), Ok(_), Ok(_), Ok(_), Err(error)] = &items[..] else { panic!("{items:?}") };
        assert_eq!(error.kind(), ErrorKind::Host);
        assert_eq!(error.message(), "the extern `read` panicked: the wire is loose");
    }
}
