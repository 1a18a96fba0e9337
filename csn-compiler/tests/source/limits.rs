//! Large and deep programs. None may overflow the stack of a test's thread.

use crate::{codes, compile, compile_with};
use csn_compiler::internal::Options;

fn in_method(body: &str) -> String {
    format!("M = {{ f = (v0) log[v0]; {body} }}")
}

fn joined(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

/// Each way to nest, about `depth` levels deep.
fn nests(depth: usize) -> Vec<String> {
    let around = |open: &str, middle: &str, close: &str, times: usize| {
        format!("{}{middle}{}", open.repeat(times), close.repeat(times))
    };
    let exprs = [
        around("(", "1", ")", depth),
        around("(", "1", ",)", depth),
        around("abs[", "1", "]", depth),
        around("!", "true", "", depth),
        around("", "v0", " + 1", depth),
        around("", "v0", ".0", depth),
        around("if true then 1 else ", "2", "", depth),
        around("{ f = (_n) install ", "v0", "}", depth / 2),
    ];
    let steps = [around("(", "idle", ")", depth), around("if true then ", "idle", "", depth)];
    exprs.map(|expr| format!("log[{expr}]")).iter().chain(&steps).map(|it| in_method(it)).collect()
}

#[test]
fn nesting_is_limited() {
    for text in nests(990) {
        assert_eq!(codes(&compile(&text)), [""; 0], "{text:.60}");
    }
    for text in nests(1_010).into_iter().chain([in_method(&"(".repeat(50_000))]) {
        assert_eq!(codes(&compile(&text)), ["nesting-too-deep"], "{text:.60}");
    }
}

#[test]
fn the_nesting_limit_can_be_raised_as_far_as_portable_code_allows() {
    let options = Options { max_nesting: usize::MAX, ..Options::default() };
    for text in nests(9_990) {
        assert_eq!(codes(&compile_with(&text, &options)), [""; 0], "{text:.60}");
    }
    assert_eq!(codes(&compile_with(&nests(10_010)[0], &options)), ["nesting-too-deep"]);
}

#[test]
fn length_is_not_depth() {
    const COUNT: usize = 5_000;
    let programs = [
        in_method(&"log[1];".repeat(COUNT)),
        in_method(&("idle |".repeat(COUNT) + "idle")),
        in_method(&(joined(COUNT, |n| format!("let v{} = v{n} + 1 in ", n + 1)) + "log[v5000]")),
        joined(COUNT, |n| format!("const C{n} = C{} + 1;", n + 1)) + "const C5000 = 0;",
        joined(COUNT, |n| format!("M{n} = M{} + {{ f{n} = () idle }}", n + 1)) + "M5000 = {}",
    ];
    for text in programs {
        assert_eq!(codes(&compile(&text)), [""; 0], "{text:.60}");
    }
}

#[test]
fn a_kind_is_followed_down_a_long_chain_of_calls() {
    let calls = joined(5_000, |n| format!("f{} = (v) this.f{n}[v]\n", n + 1));
    let text = format!("M = {{ f0 = (v) install v\n{calls} start = () this.f5000[1] }}");
    assert_eq!(codes(&compile(&text)), ["wrong-kind"]);
}

#[test]
fn size_is_limited_with_imports_counted() {
    let options = Options { max_source_bytes: 40, ..Options::default() };
    assert_eq!(codes(&compile_with(&" ".repeat(40), &options)), [""; 0]);
    assert_eq!(codes(&compile_with(&" ".repeat(41), &options)), ["source-too-large"]);
    let importer = "import \"parts/relay.csn\"; M = Relay";
    assert_eq!(codes(&compile_with(importer, &options)), ["source-too-large"]);
}

#[test]
fn lists_are_limited() {
    assert_eq!(codes(&compile(&in_method(&format!("log[{}]", "1,".repeat(65_536))))), ["too-many"]);
    let labels = joined(65_534, |n| format!("late f{n}();"));
    assert_eq!(codes(&compile(&labels)), ["too-many"]);
}

#[test]
fn diagnostics_stop_at_a_hundred() {
    let unused = in_method(&(joined(1_000, |n| format!("let v{n} = 1 in ")) + "idle"));
    assert_eq!(codes(&compile(&unused)), ["unused-variable"; 100]);
    let text = joined(1_000, |n| format!("const C{n} = missing{n};\n"));
    assert_eq!(compile(&text).diagnostics.len(), 100);
}
