//! Users' text stays text in every format.

use crate::harness::*;

const ODD: &str = "</script><b>&amp;`](command:x)%%{init}%%;#1;\\";

fn odd_protocol() -> String {
    let text = protocol("p1-echo").replace("Extended Echo", &format!("{ODD} "));
    text.replace("-> P: nv", &format!("-> P: nv, \"{ODD} \""))
}

#[test]
fn markup_is_escaped_in_pages_and_pictures() {
    let text = odd_protocol();
    assert_eq!(checked(&text)["protocol"], format!("{ODD} "));

    let page = piped("check - --format html", &text).stdout;
    assert!(!page.contains("</script") && !page.contains("<b>"));
    assert!(page.contains("&lt;/script&gt;&lt;b&gt;&amp;amp;"));

    let svg = piped("diagram - --attack mafia", &text).stdout;
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(
        document
            .root_element()
            .attribute("aria-label")
            .unwrap()
            .starts_with(ODD)
    );

    let mermaid = piped("diagram - --attack mafia --format mermaid", &text).stdout;
    assert!(mermaid.contains("#60;#47;script#62;"));
    assert!(
        !mermaid
            .replace("<br/>", "")
            .contains(['<', '`', '%', '{', '[', '&', '"', '\\'])
    );

    let dot = piped("diagram - --attack mafia --format dot", &text).stdout;
    assert!(dot.contains("&amp;amp;"));
    for line in dot.lines() {
        let unescaped = line.replace(r"\\", "").replace("\\\"", "");
        assert!(
            !unescaped
                .split('"')
                .step_by(2)
                .any(|code| code.contains("script")),
            "{line}"
        );
    }

    let sarif = piped("check - --format sarif", &text).stdout;
    assert!(sarif.contains(r"\\](command") && !sarif.contains("`](command"));
}

#[cfg(unix)]
#[test]
fn no_control_character_reaches_a_terminal() {
    let controls = "\x1b]0;x\x07\x1b[2J\u{9b}\u{202e}";
    let folder = Folder::new();
    let in_comment = protocol("p1-echo").replace("-> V: nv", &format!("-> V: nv // {controls}"));
    folder.write(
        format!("in/{controls}\n<b>.dbp"),
        in_comment.replace("roles ", "roles  "),
    );
    folder.write(
        "in/title.dbp",
        protocol("p1-echo").replace("Echo\"", &format!("{controls}\"")),
    );
    folder.write(
        "in/constant.dbp",
        protocol("paysafe").replace("GPO", controls),
    );
    folder.write(
        format!("in/broken{controls}.dbp"),
        format!("protocol X\n{controls}\n"),
    );
    folder.write(format!("in/binary{controls}.dbp"), [0; 9]);
    let calls = [
        "check in",
        "check in --format json",
        "check in --format sarif",
        "check in --format html",
        "fmt --check in",
        "strands in/constant.dbp",
        "diagram in/title.dbp",
        "diagram in/constant.dbp --format dot",
        "diagram in/constant.dbp --format mermaid",
    ];
    for call in calls {
        let run = folder.dbp(call);
        let output = run.stdout + &run.stderr;
        assert!(
            !output.is_empty() && !output.contains("<b>.dbp</code>"),
            "{call}"
        );
        assert!(
            !output.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']),
            "{call}: {output:?}"
        );
    }
}
