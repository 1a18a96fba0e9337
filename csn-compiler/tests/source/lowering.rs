//! The promises that portable code makes to those who read it.

use crate::compile;
use csn_compiler::internal::Unit;
use csn_runtime::internal::code::{
    Binder, Code, ExprKind, Program, SensorName, StepKind, Variable,
};

fn program(text: &str) -> Program {
    let compilation = compile(text);
    match compilation.unit {
        Some(Unit::Program(program)) => program,
        _ => panic!("{}", compilation.render(false)),
    }
}

fn method<'a>(code: &'a Code, label: &str) -> &'a csn_runtime::internal::code::Procedure {
    let mut methods = code.modules.iter().flat_map(|module| &module.methods);
    &code[methods.find(|method| code[method.label] == label).unwrap().procedure]
}

#[test]
fn variables_are_parameters_then_kept_values_then_locals() {
    let Program { code, .. } = program(
        "M(j, k) = { f = (a) let c = a in install { inner = () log[c, k] }  g = () log[j] }",
    );
    let f = method(&code, "f");
    assert_eq!(f.variables.names, ["a", "k", "j", "c"]);
    assert_eq!((f.variables.params, f.variables.kept), (1, 2));
    let steps: Vec<_> = code.sequence(f.body).map(|step| &code[step].kind).collect();
    let [StepKind::Let(binder, _), StepKind::Install(inner)] = steps[..] else {
        panic!("{steps:?}")
    };
    assert_eq!(*binder, Binder::Whole(Variable(3)));
    assert!(
        matches!(&code[*inner].kind, ExprKind::Module(_, kept) if *kept == [Variable(3), Variable(1)])
    );
    assert_eq!(method(&code, "inner").variables.names, ["c", "k"]);
}

#[test]
fn brackets_and_bindings_become_one_chain() {
    let Program { code, .. } = program(
        "M = { f = () (sense x in (log[x]; idle)); (if true then idle; idle); (idle | idle) }",
    );
    assert_eq!(code.sequence(method(&code, "f").body).count(), 5);
}

#[test]
fn globals_stand_after_those_that_they_need() {
    let Program { code, .. } = program(
        "const A = M; M = if C > 0 then {} else B; const B = {}; param C = D; const D = 1;",
    );
    let names: Vec<_> = code.globals.iter().map(|global| global.name.as_str()).collect();
    assert_eq!(names, ["D", "C", "B", "A"]);
    let ExprKind::Global(needed) = code[code[code.globals[1].value].body].kind else { panic!() };
    assert_eq!(code[needed].name, "D");
}

#[test]
fn a_module_with_no_arguments_reads_the_running_sensor() {
    let Program { code, .. } = program(
        "const p = 1; M(p) = { f = () log[p] } network { range = 1; [this.f[], M] a at (0, 0) }",
    );
    let [definition] = &code.definitions[..] else { panic!("{:?}", code.definitions) };
    assert!(definition.is_constant);
    assert!(code.exprs.iter().any(|expr| expr.kind == ExprKind::Sensor(SensorName::Position)));
}

#[test]
fn a_definition_that_reads_a_sensor_is_not_constant() {
    let Program { code, .. } =
        program("A = { f = () log[id] } B = if id == 0 then A else {} C = B + A D(k) = k");
    let constant = code.definitions.iter().filter(|definition| definition.is_constant);
    assert_eq!(constant.map(|definition| &definition.name).collect::<Vec<_>>(), ["A"]);
}

#[test]
fn a_table_is_built_in_under_the_name_that_the_defaults_give() {
    let Program { data, .. } = program(
        r#"param storey = "floor";
        network { range = 1; [idle, {}] a at csv[storey + ".csv"] | [idle, {}] c at csv[storey + ".csv"] }"#,
    );
    let [file] = &data[..] else { panic!("{data:?}") };
    assert_eq!((file.name.as_str(), &file.bytes[..]), ("floor.csv", &b"x,y\n0,0\n1,0\n"[..]));
}

#[test]
fn line_ends_and_a_byte_order_mark_change_nothing() {
    let text = "M = {\n  // a comment\n  f = () log[\"two\nlines\"]\n}\n";
    for line_end in ["\r\n", "\r"] {
        assert_eq!(program(&format!("\u{feff}{}", text.replace('\n', line_end))), program(text));
    }
}
