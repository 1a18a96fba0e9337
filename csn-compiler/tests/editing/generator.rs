//! Random sources in the whole grammar, with random gaps and comments between their tokens.

use fastrand::Rng;

/// Each rule's alternatives. The first one ends soonest.
#[rustfmt::skip]
const RULES: &[(&str, &[&str])] = &[
    ("FILE", &["DECLARATIONS M = MODULE END network { SETTINGS SENSORS }",
        "DECLARATIONS M = MODULE END patch { PROGRAM }"]),
    ("DECLARATIONS", &["const v = 1 ; param to = - 2.5 ; output for ( a , b LAST ) ; late f ( x ) ; \
        late bytes ( ) ; F ( v ) = NUMBER END"]),
    ("END", &["", ";"]),
    ("LAST", &["", ","]),
    ("MODULE", &["{ }", "{ f = ( v ) PROGRAM LAST }",
        "{ private f = ( v LAST ) PROGRAM LAST bytes = ( ) PROGRAM LAST membrane = ( l , v ) BOOL }",
        "{ membrane = ( l , v ) BOOL LAST off = ( ) PROGRAM LAST after = ( v ) PROGRAM }",
        "M + { f = ( v ) STEP bytes = ( ) STEP }"]),
    ("PROGRAM", &["SEQUENCE", "SEQUENCE", "SEQUENCE | PROGRAM"]),
    ("SEQUENCE", &["STEP END", "STEP ; SEQUENCE", "STEP ; SEQUENCE", "HEAD SEQUENCE",
        "if CONDITION then SEQUENCE else SEQUENCE"]),
    ("HEAD", &["sense v in", "let v = NUMBER in", "let ( v , _ LAST ) = ( NUMBER , TUPLE ) in",
        "for v in TUPLE do", "if CONDITION then"]),
    ("CONDITION", &["BOOL", "BOOL", "net . f [ NUMBER ] to id OPTIONS"]),
    ("STEP", &["idle", "off", "( PROGRAM )", "this . f [ NUMBER LAST ]", "this . bytes [ ] after NUMBER",
        "this . f [ NUMBER ] after 2s as \"t\"", "net . f [ NUMBER ] OPTIONS", "net . deploy [ MODULE ]",
        "install MODULE", "sleep NUMBER", "assert BOOL", "for [ NUMBER , TUPLE ]",
        "log [ r#\"a\"\n\nb\"# , \"é😀//\" , TUPLE , BOOL , NUMBER , MODULE LAST ]"]),
    ("OPTIONS", &["", "bytes 20", "range NUMBER bytes to * to", "power ( NUMBER )"]),
    ("NUMBER", &["v", "to", "1_000", "0.5", "10ms", "- - 3", "- v", "( NUMBER )", "( ( NUMBER ) )",
        "NUMBER + NUMBER", "NUMBER * ( NUMBER - NUMBER )", "max [ NUMBER , NUMBER ]", "F ( NUMBER )",
        "get [ ( \"a_long_name_for_a_key\" , NUMBER ) ] . 0 . 1", "( if BOOL then NUMBER else NUMBER )",
        "if BOOL then NUMBER else NUMBER", "let v = NUMBER in NUMBER", "sum [ TUPLE ]"]),
    ("BOOL", &["true", "! lookup [ v ]", "( NUMBER ) < NUMBER", "BOOL && BOOL", "( BOOL || BOOL )"]),
    ("TUPLE", &["upto [ 3 ]", "( NUMBER , )", "( NUMBER , NUMBER , NUMBER LAST )",
        "( NUMBER for v in TUPLE )", "( v for v in TUPLE if BOOL )"]),
    ("SETTINGS", &["range = 5 ; SETTING", "range = 5 ; loss = - 0 ; SETTING until = 1s ; field = x + y ;",
        "SETTING flooding = scoped ; range = v ; metric m = ( count ) / ( mean for : a + v ) ;"]),
    ("SETTING", &["", "wall ( 0 , to ) to ( 1 , 1 ) ;", "event f ( v ) when ( BOOL ) every 1s ;",
        "always all : BOOL ;", "possibly any a : ( BOOL ) ;", "eventually ( count a : BOOL ) > 0 ;",
        "stop when ( max : NUMBER ) > ( count for ) ;", "off ;"]),
    ("SENSORS", &["[ PROGRAM , MODULE ] a at PLACE END",
        "[ STEP , M ] a at PLACE | off | [ PROGRAM , MODULE ] at at PLACE END",
        "[ idle , M ] a at PLACE ; seed = 1 ; [ PROGRAM , M ] c at PLACE | off END"]),
    ("PLACE", &["( 0 , 0 )", "grid [ 2 , 2 , 1 ] battery 10 * v range ( 3 )",
        "line [ 2 , 1 ] moving ( x + t , y ) every 1s drift v power 0"]),
];

/// A source, and the comments that it has, in order.
pub fn source(random: &mut Rng) -> (String, Vec<String>) {
    let mut tokens = Vec::new();
    expand("FILE", random.usize(3..9), random, &mut tokens);
    let (mut text, mut comments) = (String::new(), Vec::new());
    let comment_rate = [0, 1, 5, 30][random.usize(..4)];
    for token in tokens.into_iter().chain([""]) {
        text += gap(random);
        while random.u8(..100) < comment_rate {
            let number = comments.len();
            let (comment, end) = match random.u8(..4) {
                0 => (format!("/* {number} */"), ""),
                1 => (format!("/* {number}\n\n  /* é */ */"), ""),
                _ => (format!("// {number}."), "\n"),
            };
            text.extend([&comment, end, gap(random)]);
            comments.push(comment);
        }
        text += token;
    }
    (text, comments)
}

fn gap(random: &mut Rng) -> &'static str {
    [" ", " ", " ", " ", " ", "\t ", "\n", "\n  ", "\n\n\n"][random.usize(..9)]
}

fn expand(word: &'static str, depth: usize, random: &mut Rng, tokens: &mut Vec<&'static str>) {
    let Some((_, alternatives)) = RULES.iter().find(|(name, _)| *name == word) else {
        return tokens.push(word);
    };
    let choices = if depth == 0 { 1 } else { alternatives.len() };
    for part in alternatives[random.usize(..choices)].split(' ').filter(|it| !it.is_empty()) {
        expand(part, depth.saturating_sub(1), random, tokens);
    }
}
