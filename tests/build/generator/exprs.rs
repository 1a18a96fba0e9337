//! Random expressions, most of which have the kind that is asked for.

use super::{Writer, naming};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Int,
    Float,
    /// An int or a float.
    Number,
    Bool,
    Text,
    /// A tuple of an int and anything.
    Pair,
    /// A tuple of a few numbers.
    List,
    Module,
    Any,
}

use Kind::{Any, Bool, Float, Int, List, Module, Number, Pair, Text};

/// In a form, `$` and a kind's first letter stand for an expression of that kind.
const KINDS: [(Kind, char); 9] = [
    (Int, 'i'),
    (Float, 'f'),
    (Number, 'n'),
    (Bool, 'b'),
    (Text, 't'),
    (Pair, 'p'),
    (List, 'l'),
    (Module, 'm'),
    (Any, 'a'),
];

/// The forms with no operand, and those with some, with `;` between them.
fn forms(kind: Kind) -> [&'static str; 2] {
    match kind {
        Int => [
            "0;1;2;(-3);7;id;id;now;level;sender;random[3];4611686018427387904",
            "($i + $i);($i - $i);($i * $i);($i % 5);($i % $i);(-$i);abs[$i];min[$i, $i];max[$i, $i];\
             floor[$n];ceil[$n];round[$f];len[$p];($p).0;(hash[$a, $a] % 100);\
             len[$l];random[1 + $i % 4]",
        ],
        Float => [
            "0.0;1.0;0.5;(-2.25);1e18;HALF;r;min[b, 1e3];p.0;random[];time;clock;pi;normal[];250us",
            "($f + $n);($n - $f);($f * $n);($n / 4);($n / $n);($n % $f);(-$f);abs[$f];sqrt[abs[$n]];\
             sin[$n];cos[$n];exp[$i % 3];ln[$n];pow[$n, 2];max[$f, $f];dist[p, ($n, $n)];dist[p, $p];\
             tan[$n];log10[1 + abs[$n]];atan2[$n, $n];mean[push[$l, $n]]",
        ],
        Number => [
            "1;1.0",
            "$i;$f;($n + $n);($n * $n);($n % 3);(-$n);abs[$n];min[$n, $n];max[$i, $f];\
             sum[$l];min[push[$l, $n]];max[$l];min[($n, $n)];max[($n, $i, $f)]",
        ],
        Bool => [
            "true;false;(id % 2 == 0);has[\"f0\"];lookup[\"int\"];lookup[1];pending[0]",
            "($i < $i);($n <= $n);($f > $i);($i >= $f);($t < $t);($a == $a);($n != $n);($m == $m);\
             ($p == $p);($b == $b);(!$b);($b && $b);($b || $b);has[$t];lookup[$a];\
             ($l < $l);($p >= $p);contains[$l, $n];pending[$i % 2]",
        ],
        Text => ["\"\";\"a\";\"f1\";\"int\";\"é\\\"{}\\n\"", "($t + $t);mac[$a, $a]"],
        Pair => ["(1, 2);(id, p)", "($i, $a);push[($i,), $a];min[($p, $p)]"],
        List => [
            "(3, 1.5, id);(2,);upto[3];upto[id];keys[\"int\"];keys[\"any\"]",
            "upto[$i % 4];sort[$l];reverse[$l];concat[$l, $l];slice[$l, $i, $i];push[$l, $n];keys[$t]",
        ],
        Module => ["{};Whole;Part(1)", "($m + $m);Part($i)"],
        Any => ["_;p;1;\"a\";inf", "$i;$f;$n;$b;$t;$p;$l;$m;($p).1;nth[$p, $i % 2];($a, $a, $a)"],
    }
}

impl Writer<'_> {
    pub fn kind(&mut self) -> Kind {
        self.pick(&[Int, Int, Int, Float, Number, Bool, Text, Pair, List, Module, Any])
    }

    pub fn expr(&mut self, kind: Kind, depth: u32) -> String {
        let fits = |(_, found): &&(String, Kind)| *found == kind || kind == Any;
        let names: Vec<_> = self.variables.iter().filter(fits).cloned().collect();
        match self.random.u8(..48) {
            0..20 if !names.is_empty() => names[self.random.usize(..names.len())].0.clone(),
            20..24 if depth > 0 => format!("get[{}, {}]", self.key(kind), self.expr(kind, 0)),
            24..27 if depth > 0 => {
                let (condition, then) = (self.expr(Bool, depth - 1), self.expr(kind, depth - 1));
                format!("(if {condition} then {then} else {})", self.expr(kind, depth - 1))
            }
            // Of the wrong kind at some sensors, so that the compiler lets it through.
            27 if depth > 1 => {
                format!("(if id == 2 then {} else {})", self.expr(Any, 0), self.expr(kind, 0))
            }
            28 | 29 if depth > 0 => self.within(|writer| {
                format!("({} in {})", writer.let_binding(depth - 1), writer.expr(kind, depth - 1))
            }),
            30..40 if depth > 0 && kind == List => self.within(|writer| {
                let head = writer.loop_head(depth - 1);
                let filter =
                    writer.maybe(2, |writer| format!(" if {}", writer.expr(Bool, depth - 1)));
                format!("({} {head}{filter})", writer.expr(Number, depth - 1))
            }),
            40..46
                if depth > 0
                    && !self.is_patch
                    && let Some(number) = self.named.iter().rposition(|it| it.0 == kind) =>
            {
                let params = self.named[number].1.clone().into_iter();
                naming(number, params.map(|it| self.expr(it, depth - 1)).collect())
            }
            _ => self.form(kind, depth),
        }
    }

    fn form(&mut self, kind: Kind, depth: u32) -> String {
        let forms = forms(kind)[usize::from(depth > 0 && !self.one_in(4))].split(';');
        let is_known = |form: &&str| !form.starts_with("Whole") && !form.starts_with("Part");
        let forms: Vec<_> = forms.filter(|form| !self.is_patch || is_known(form)).collect();
        let mut pieces = self.pick(&forms).split('$');
        let mut text = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let (kind, _) = KINDS.iter().find(|(_, letter)| piece.starts_with(*letter)).unwrap();
            text += &(self.expr(*kind, depth - 1) + &piece[1..]);
        }
        text
    }

    /// A key under which the heap most often holds that kind.
    pub fn key(&mut self, kind: Kind) -> String {
        let name = format!("{kind:?}").to_lowercase();
        match self.random.u8(..12) {
            0 if self.has_wild_keys => self.expr(Any, 0),
            1 | 2 => format!("(\"{name}\", id % 2)"),
            3 if self.has_wild_keys => format!("\"\" + \"{name}\""),
            _ => format!("\"{name}\""),
        }
    }
}
