use super::*;

fn read(text: &str, columns: &str, sensors: &Sensors) -> Result<Vec<(u32, u32, f64)>> {
    let links =
        read_links(input(text, columns), &mut Context::default(), sensors, LinkMeasure::Chance)?;
    Ok(links.all().iter().map(|link| (link.from, link.to, link.chance)).collect())
}

#[test]
fn sensors_are_found_by_layout_id_by_name_or_by_number() {
    for (text, columns, sensors) in [
        ("from,to,chance\n3,0,0.25\n1,3,0.5\n", "", NUMBERED),
        (" 1 3 0.5\n 1 1 1\n 3 0 0.25\n 1 3 0.5\n", "", NUMBERED),
        ("PRR (%);rssi;dst_id;Source Node\n50;-70;node[2];node[0]\n25;-80;sink;3\n", "", NUMBERED),
        ("gate,shed,50%\nnode[shed],sink,25 %\n", "", ROOMS),
        ("tx,rx,loss\n1.0,07,0.5\n7,sink,0.75\n", "", FROM_ONE),
        ("50 1 7\n25 7 sink\n9 0 1\n", "chance(%) from to, unknown = skip", FROM_ONE),
    ] {
        assert_eq!(read(text, columns, &sensors), Ok(vec![(1, 3, 0.5), (3, 0, 0.25)]), "{text}");
    }
}

#[test]
fn a_bare_pair_is_a_perfect_link() {
    for (text, columns) in
        [("from,to\ngate,hall\n", ""), ("1 2\n", ""), ("gate,hall,9\n", "from to")]
    {
        assert_eq!(read(text, columns, &ROOMS), Ok(vec![(1, 2, 1.0)]), "{text}");
    }
}

#[test]
fn what_is_wrong_or_in_doubt_is_refused_at_its_line() {
    for (text, expected) in [
        ("1 2 1\n0 1 1\n", ":2: `0` in column `from` names no sensor"),
        ("1 2 90\n", "is not a chance from 0 to 1; if it is a percentage"),
        ("from,to,chance\n1,2,\n", ":2: `chance` is empty"),
        ("from,to,weight\n1,2,0.5\n", "no column for the chance of delivery"),
        (
            "1 2 1\n1 2 0.5\n",
            ":2: the link from `node[1]` to `node[2]` has another chance on line 1",
        ),
    ] {
        assert_refused(read(text, "", &FROM_ONE), expected);
    }
    assert_refused(read("a b 1\n", "", &Sensors(Some(["a", "b", "a"]))), "could be `node[a]` or");
}
