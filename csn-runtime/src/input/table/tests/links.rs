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

fn table(text: &str, columns: &str, needed: LinkMeasure) -> Result<LinkTable> {
    read_links(input(text, columns), &mut Context::default(), &NUMBERED, needed)
}

#[test]
fn a_row_holds_until_the_links_next() {
    let links =
        table("time,from,to,prr\n9,1,2,0\n2,1,2,0.5\n0,2,1,1\n", "", LinkMeasure::Chance).unwrap();
    assert!(links.changes());
    assert_eq!([0, 8999, 9000].map(|time| links.sent_by(1)[0].chance_at(time)), [0.5, 0.5, 0.0]);
    let steady =
        table("time,from,to,prr\n0,1,2,0.5\n9,1,2,0.5\n", "", LinkMeasure::Chance).unwrap();
    assert!(!steady.changes());
    assert_refused(read("time,from,to,prr\n0,1,2,0\n0,1,2,1\n", "", &NUMBERED), "another chance");
    assert_eq!(read("date,from,to,prr\nspring,1,2,1\n", "", &NUMBERED), Ok(vec![(1, 2, 1.0)]));
    assert_refused(
        read("date,from,to,prr\nspring,1,2,1\nfall,1,2,0\n", "", &NUMBERED),
        "is not a time",
    );
}

#[test]
fn channels_give_their_mean_unless_one_is_chosen() {
    let k7 = "{\"node_count\": 3, \"channels\": [11, 12]}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n\
              2024-02-05T09:00:00.0,1,2,11,-61,1.0,100\n2024-02-05T09:00:01.0,1,2,12,-80,0.5,100\n\
              2024-02-05T09:01:00.0,1,2,11,,0,100\n2024-02-05T09:01:00.0,1,,11,-70,0.7,100\n";
    for (columns, expected) in [("", [0.75, 0.25]), ("channel = 11", [1.0, 0.0])] {
        let links = table(k7, columns, LinkMeasure::Chance).unwrap();
        assert_eq!([0, 60_000].map(|time| links.all()[0].chance_at(time)), expected);
    }
    assert_refused(table(k7, "channel = 26", LinkMeasure::Chance), "no link is on channel 26");
}

#[test]
fn a_gain_serves_only_a_radio_that_can_use_it() {
    let tossim = "gain\t0\t1\t-71.3\ngain\t1\t0\t-80\nnoise\t0\t-105.0\t4.0\n";
    for text in [tossim, " 0 1 -71.3\n 1 0 -80\n", "gain (dB),src,dst\n-71.3,0,1\n-80,1,0\n"] {
        let links = table(text, "", LinkMeasure::Gain).unwrap();
        let found: Vec<_> =
            links.all().iter().map(|link| (link.to, link.gain, link.chance)).collect();
        assert_eq!(found, [(1, Some(-71.3), 1.0), (0, Some(-80.0), 1.0)], "{text}");
        assert_refused(table(text, "", LinkMeasure::Chance), "this radio needs a chance");
    }
    assert_eq!(read(tossim, "_ from to", &NUMBERED), Ok(vec![(0, 1, 1.0), (1, 0, 1.0)]));
}

#[test]
fn names_that_are_also_units_make_a_link() {
    let sensors = Sensors(Some(["s", "d", "m"]));
    assert_eq!(read("from,to\ns,d\nd,m\n", "", &sensors), Ok(vec![(1, 2, 1.0), (2, 3, 1.0)]));
}
