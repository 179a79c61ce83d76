use robnet_core::Error;
use robnet_core::network::Network;
use robnet_steiner::stp::{File, Kind, Terminal, recognise};

const CLEAN: &str = "\
33D32945 STP File, STP Format Version 1.0
SECTION Comment
Name \"tiny\"
END
SECTION Graph
Nodes 3
Edges 2
E 1 2 100
E 2 3 0.00005
END
SECTION Terminals
Terminals 1
RootP 1
TP 3 7
END
EOF
";

fn read(text: &str) -> Result<Network<Option<Terminal>, Option<f64>>, Error> {
    File::parse(text)?.network(|_, terminal| Ok(terminal.map(|stated| stated.value)), |cost| Ok(cost.value))
}

#[test]
fn the_quirks_of_public_files_change_nothing() {
    let clean = read(CLEAN).unwrap();
    assert_eq!((clean.edges(), clean.nodes()[2].data), (&[Some(100.0), Some(5e-5)][..], Some(Terminal::Prize(7.0))));
    for text in [
        CLEAN.replace("33D32945 ", ""),
        CLEAN[CLEAN.find("SECTION Graph").unwrap()..].to_owned(),
        CLEAN.replace("Comment\nName", "Comments\nRemark\nComment Álvarez\nEnd of nothing\nName:"),
        CLEAN.replace("Terminals 1", "Terminals 2"),
        CLEAN.replace('\n', " \r\n\r\n").replace(' ', "\t "),
        CLEAN.replace("100", "100.000000").replace("0.00005", "5e-05"),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace(' ', "\u{a0}").replace("EOF\n", "\x1a"),
        CLEAN.replace('\n', " # 5 remarks\n"),
        CLEAN.replace('\n', "#5\n#\n"),
        CLEAN.replace("EOF", "SECTION Solution\nValue 3\nS 1\nEND"),
        CLEAN.to_lowercase(),
        CLEAN.to_uppercase(),
        format!("My network\n\n{CLEAN}"),
        CLEAN.replace("EOF", "SECTION Tree Decomposition\ns td 1 2 3\nEND"),
    ] {
        assert_eq!(recognise(&text), Some(Kind::EdgeCosts), "{text}");
        assert_eq!(read(&text).as_ref(), Ok(&clean), "{text}");
        assert_eq!(File::parse(&text).unwrap().root, Some(1.into()));
    }
    assert_eq!(recognise(&CLEAN.replace("TP 3 7", "T 3 -7")), Some(Kind::NodeWeights));
    assert_eq!(recognise("source,target\n1,2"), None);
}

#[test]
fn mistakes_are_named_with_their_line() {
    for (from, to, expected) in [
        ("Edges 2", "Edges 3", "line 7: 3 edges are announced, but 2 are listed"),
        ("Terminals 1", "Terminals 5", "line 12: 5 terminals are announced, but 1 are listed"),
        ("E 1 2", "E 0 2", "line 8: `0` is not a node; they count from 1 to 3"),
        ("100", "NaN", "line 8: NaN is not a finite number"),
        ("100", "1,5", "line 8: `1,5` has a comma"),
        ("100", "100 4", "line 8: `4` is one value too many"),
        ("E 1 2", "F 1 2", "line 7: 2 edges are announced, but 1 are listed"),
        ("Nodes 3", "Nodes 3\nNodes 4", "line 7: `Nodes` is repeated"),
        ("Nodes 3", "Nodes 99999999999", "line 6: `99999999999` is not a number of nodes"),
        ("Nodes 3", "Nodes 9999999", "line 6: 9999999 nodes are far more than this file can mention"),
        ("TP 3 7", "TP 3 7\nTP 3 8", "line 15: node 3 is already listed on line 14"),
        ("TP 3 7", "TP 3", "line 14: the prize is missing"),
        ("EOF", "SECTION MaximumDegrees", "line 16: section `MaximumDegrees` belongs to a problem"),
    ] {
        let message = read(&CLEAN.replace(from, to)).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn a_file_that_is_cut_short_is_never_taken_for_whole() {
    let complete = CLEAN.rfind("END").unwrap() + 3;
    assert!((0..complete).all(|length| read(&CLEAN[..length]).is_err()));
}

#[test]
fn unknown_lines_are_warnings_with_their_line() {
    let file = File::parse(&CLEAN.replace("Nodes 3", "Optimal 12\nNodes 3")).unwrap();
    assert_eq!(file.warnings.len(), 1);
    assert!(file.warnings[0].line == 6 && file.warnings[0].value.contains("`Optimal`"));
    let file = File::parse(&(CLEAN.to_owned() + &"noise\n".repeat(25))).unwrap();
    assert!(file.warnings.len() == 20 && file.warnings[19].value.ends_with("as are 5 later lines"));
}

#[test]
fn arcs_and_a_fixed_cost_are_read() {
    let text = CLEAN.replace("Edges 2", "Edges 1\nArcs 1").replace("E 2 3 0.00005", "A 2 3 4 9");
    let text = text.replace("EOF", "SECTION Presolve\nFixed 10\nOrgNodes 7\nEND");
    let (file, network) = (File::parse(&text).unwrap(), read(&text).unwrap());
    assert_eq!((network.ends(), network.edges()[2]), (&[[0, 1], [1, 2], [2, 1]][..], Some(9.0)));
    assert_eq!(([0, 1, 2].map(|edge| file.is_arc(edge)), file.fixed_cost), ([false, true, true], 10.0));
}
