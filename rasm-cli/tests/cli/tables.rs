//! `--inputs`, with tables as people save them.

use crate::support::{Ended, Folder, utf16, windows_1252};

const CLEAN: &str = "\
level,count,door_open,mode,label,\"cell(1, Heat)\"
1.5,2,true,Heat,Zoë,7
,,false,,\"a, \"\"b\"\"\",
-1234.25,1000,,Idle,,8
";

const LOG: &str = "[(1.5, 2, true, Heat, \"Zoë\", 7), (1.5, 2, false, Heat, \"a, \\\"b\\\"\", 7), \
    (-1234.25, 1000, false, Idle, \"a, \\\"b\\\"\", 8)]\n";

fn log(table: impl AsRef<[u8]>) -> Ended {
    let folder = Folder::new();
    folder.write("t.csv", table);
    folder.rasm("run inputs.rasm --inputs t.csv --eval log")
}

/// What the one input `x` is in each step.
fn values(of: &str, table: &str, options: &str) -> Ended {
    let machine = format!(
        "enum Mode {{ Idle, Heat }} monitored x: {of} controlled log = [] rule main = log <<= concat([x])"
    );
    Folder::with(&machine).feed(&format!("run m.rasm --inputs - --eval log {options}"), table)
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let marked = format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"));
    for table in [
        CLEAN.into(),
        CLEAN.trim_end().into(),
        CLEAN.replace('\n', "\r").into_bytes(),
        format!("{CLEAN}\n,,,,,\n\u{1a}").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        marked.into_bytes(),
    ] {
        assert_eq!(log(table).quiet(), LOG);
    }
    let notice = "t.csv:2: the table is not UTF-8, and is read as Windows-1252";
    assert_eq!(log(windows_1252(CLEAN)).saying(0, notice), LOG);
}

#[test]
fn separators_and_spellings_make_no_difference() {
    for table in [
        "level;count;door_open;mode;label;cell(1, Heat)\n1,5;2;WAHR;Heat;Zoë;7\n\
         ;;FALSCH;;\"a, \"\"b\"\"\";\n-1.234,25;1.000;;Idle;;8\n",
        "LEVEL\tCount\tDoor Open\t mode \tlabel\tCell (1,Heat)\n1.5\t2.0\tTRUE\tHEAT\tZoë\t+7\n\
         \t\t0\t\ta, \"b\"\t\n−1,234.25\t1\u{a0}000\t\tidle\t\t8\n",
        "level, count, door-open, mode, label, cell(1, Heat)\n15e-1, 2, 1, Heat, Zoë\u{a0}, 7,\n\
         \"\", \"\", no, , \"a, \"\"b\"\"\" , ,\n\"-1,234.25\", \"1,000\", , Idle, , 8,\n",
        r#"{"level": 1.5, "count": 2, "door_open": true, "mode": "Heat", "label": "Zoë", "cell(1, Heat)": 7}

           {"Door Open": 0, "label": "a, \"b\"", "level": ""}
           {"level": "-1234.25", "count": 1000.0, "mode": "Idle", "cell(1,Heat)": 8}"#,
    ] {
        assert_eq!(log(table).quiet(), LOG);
    }
}

#[test]
fn what_is_ignored_gets_a_notice() {
    let (header, rows) = CLEAN.split_once('\n').unwrap();
    let indexed =
        |heading| format!("{heading},{header}\n0,{}", rows.trim_end().replace('\n', "\n1,"));
    for (table, notice) in [
        (
            format!("Plant 7; 12\" pipe\n\n{CLEAN}"),
            "t.csv:1: all above the header in row 3 is ignored",
        ),
        (format!("Level,,,,,\n{CLEAN}"), "t.csv:1: all above the header in row 2 is ignored"),
        (CLEAN.replace("7\n", "7\n,,,,,\n\n"), "t.csv:3: an empty row is no step"),
        (CLEAN.replace("7\n", &format!("7\n{header}\n")), "t.csv:3: a row that repeats the header"),
        (CLEAN.replace("\",\n", "\"\n"), "t.csv:3: this row has 5 cells, and the header 6"),
        (
            indexed("\"time\nof day\""),
            "t.csv:1: the column `time\\nof day` is no monitored location",
        ),
        (indexed("levle"), "is ignored; did you mean `level`?"),
        (indexed(""), "t.csv:2: column 1 has no heading"),
    ] {
        let ended = log(table);
        assert_eq!(ended.err.lines().count(), 1, "{ended:#?}");
        assert_eq!(ended.saying(0, notice), LOG);
    }
    log("// Monday\n{\"level\": 1}").saying(0, "t.csv:1: all above the JSON in row 2 is ignored");
    log("level\n1\n").saying(0, "t.csv:1: `count` has no column");
}

#[test]
fn what_cannot_be_read_is_refused_with_its_row() {
    let tables: [(&[u8], &str); _] = [
        (b"", "t.csv: the table is empty"),
        (b"1,2\n3,4\n", "t.csv:1: no header: neither `1,2` nor a later row names any of `level`"),
        (b"level,Level\n", "t.csv:1: the columns `level` and `Level` name one location"),
        (b"cell\n", "the heading `cell` needs the arguments of `cell(0..2, Mode)`"),
        (b"cell(2, Heat)\n", "2 is outside 0..2"),
        (b"level,count\n1,2\n1,5,2\n", "t.csv:3: this row has 3 cells, and the header 2"),
        (b"level,count\n1,2\n1,5,\n", "t.csv:3: this row has 3 cells"),
        (b"level,label\n1,\"a\n2,b\n", "t.csv:2: a quote in this row is never closed"),
        (b"level,label\n1,\"a\"b\n", "t.csv:2: a cell goes on after its closing quote"),
        (b"level\n\n5%\n", "t.csv:3: in the column `level`, `5%` is not of type Float"),
        (b"level\n1e999\n", "`1e999` is not of type Float"),
        (b"count\n1.5\n", "`1.5` is not of type Int"),
        (b"count\n1.23457E+11\n", "`1.23457E+11` is not of type Int"),
        (b"count\n9223372036854775808\n", "is not of type Int"),
        (b"door_open\n2\n", "`2` is not of type Bool"),
        (b"mode\nCool\n", "write one of Idle, Heat"),
        (
            b"level;count\n1,5;1\n2.5;1\n",
            "t.csv:3: in the column `level`, `2.5` needs a decimal point",
        ),
        (b"day,level\nMon,1\nTotal,1\n", "t.csv:3: `Total` looks like a summary"),
        (b"label\n\xC3\xA9\n\xE9\n", "t.csv:3: this row is not valid UTF-8"),
        (b"label\n\xE9\n\xC3\xA9\n", "t.csv:3: this row is UTF-8, but an earlier one is not"),
        (b"PK\x03\x04", "save it as CSV"),
        (b"[{\"level\": 1},\n2]", "t.csv:2: each row must be a JSON object"),
        (b"[\n{\"level\": 1},\n", "t.csv:1: this array is never closed"),
        (b"{\"level\": 1\n{\"level\": 2}", "t.csv:1: each row must be a JSON object"),
        (b"{}\n{\"level\": 1, \"level\": 2}", "t.csv:2: the columns `level` and `level` name one"),
        (b"{\"level\": NaN}", "at column 11, near `NaN}`"),
        (b"{\"level\": null}", "`null` is not of type Float"),
    ];
    for (table, message) in tables {
        log(table).saying(2, message);
    }
}

#[test]
fn a_number_that_could_be_two_is_settled_by_the_table_or_by_the_user() {
    let floats = |table, options| values("Float", table, options);
    assert_eq!(floats("x\n1.234\n", "").quiet(), "[1.234]\n");
    assert_eq!(floats("x;\n1,234;\n", "").quiet(), "[1.234]\n");
    assert_eq!(floats("x\n1,234\n2\n0,5\n", "").quiet(), "[1.234, 2.0, 0.5]\n");
    assert_eq!(floats("x\n1,234\n2\n0.5\n", "").quiet(), "[1234.0, 2.0, 0.5]\n");
    assert_eq!(floats("x\n1,234\n", "--decimal point").quiet(), "[1234.0]\n");
    assert_eq!(floats("x\n1.234\n", "--decimal comma").quiet(), "[1234.0]\n");
    let doubt =
        "<stdin>:2: in the column `x`, `1,234` is 1234 with `--decimal point` and 1.234 with";
    floats("x\n1,234\n", "").saying(2, doubt);
    floats("x;\n1.234;\n", "").saying(2, "pass one of them");
    values("Int", "x\n1.000\n", "").saying(2, "pass one of them");
}

#[test]
fn the_type_of_a_column_says_what_a_cell_means() {
    for (of, table, expected) in [
        (
            "String",
            "x\n007\n\" a \"\nx\n\"1\n2\"\nundef\n\"undef\"",
            r#"["007", " a ", "x", "1\n2", undef, "undef"]"#,
        ),
        ("Symbol", "x\na\n#b", "[#a, #b]"),
        ("Float", "x\n-inf\nNaN\n-0", "[-inf, undef, 0.0]"),
        ("Set<(Int, Mode)>", "x\n{(1, Idle)}", "[{(1, Idle)}]"),
        (
            "Any",
            "x\n1\n1.0\nTRUE\nHeat\n#a\n[1]\n\"\"\"1\"\"\"",
            r#"[1, 1.0, true, Heat, #a, [1], "1"]"#,
        ),
        ("Set<(Float, Mode)>", r#"{"x": [[1, "idle"]]}"#, "[{(1.0, Idle)}]"),
        (
            "Any",
            "{\"x\": \"1\"}\n{}\n{\"x\": {\"set\": [1]}}\n{\"x\": null}",
            r#"["1", "1", {1}, undef]"#,
        ),
    ] {
        assert_eq!(values(of, table, "").quiet(), format!("{expected}\n"));
    }
    let notice = "<stdin>:3: `x` has no type; `n/a` is read as a string";
    assert_eq!(values("Any", "x\n1\nn/a", "").saying(0, notice), "[1, \"n/a\"]\n");
    values("Any", "x\n[log]", "").saying(2, "`[log]` is no value");
}

#[test]
fn steps_may_end_before_the_rows_or_after_them() {
    assert_eq!(values("Int", "x\n1\n2\nnot read", "--steps 2").quiet(), "[1, 2]\n");
    assert_eq!(values("Int", "x\n1\n2\n", "--steps 4").quiet(), "[1, 2, 2, 2]\n");
    assert_eq!(values("Int", "x\n", "").quiet(), "[]\n");
}

#[test]
fn keep_going_passes_over_a_row_that_faults() {
    let line = "run heater.rasm --inputs - --watch power --format csv";
    let (folder, table) = (Folder::new(), "temperature\n20\n-500\n19\n");
    assert_eq!(folder.feed(line, table).saying(1, "fault[invariant]"), "step,power\n1,0.5\n");
    let all = folder.feed(&format!("{line} --keep-going"), table);
    assert_eq!(all.saying(1, "1 row faulted"), "step,power\n1,0.5\n2,1.0\n");
}

/// The inputs of each step.
fn steps(table: &str) -> String {
    let folder = Folder::with(
        r#"monitored label: String = "-"  monitored heat: Float = 0.0  monitored door: Bool = false
           controlled log = []  rule main = log <<= append((label, heat, door))"#,
    );
    folder.write("t.csv", table);
    folder.rasm("run m.rasm --inputs t.csv --eval log").saying(0, "").trim_end().to_owned()
}

#[test]
fn a_title_that_names_an_input_is_no_header() {
    for title in [
        "Label,Boiler room,\n",
        "Label,Boiler room\nOperator,Kim\n\n",
        "# heat, door\n",
        "Label: attic\nDoor\n",
        "label;door;heat\n",
        "Heat,Label,Door,and so on\n",
    ] {
        let table = format!("{title}Time,Heat,Door\n08:00,18.5,yes\n");
        assert_eq!(steps(&table), r#"[("-", 18.5, true)]"#, "{title}");
    }
    assert_eq!(
        steps("label,door\nheat,1\ndoor,0\n"),
        r#"[("heat", 0.0, true), ("door", 0.0, false)]"#
    );
    assert_eq!(steps("label\nheat\n"), r#"[("heat", 0.0, false)]"#);
}

#[test]
fn markdown_around_a_table_is_no_step() {
    for table in [
        "```csv\nlabel,heat\na,1.5\n```\n",
        "Here it is:\n\n~~~\nlabel,heat\na,1.5\n~~~\n\nThat is all, heat\n",
        "label,heat\na,1.5\n```",
        "| label | heat |\n|:---|---|\n| a | 1.5 |\n",
        "```json\n[{\"label\": \"a\", \"heat\": 1.5}]\n```\nThat is all.",
    ] {
        assert_eq!(steps(table), r#"[("a", 1.5, false)]"#, "{table}");
    }
    assert_eq!(steps("```\nlabel\na\n```\n"), r#"[("a", 0.0, false)]"#);
}

#[test]
fn quotes_hold_exactly_their_text() {
    let strings = |table| values("String", table, "").quiet();
    assert_eq!(strings("x\na\n\"\"\n"), "[\"a\", \"\"]\n");
    assert_eq!(strings("x\r\n\"a\rb\r\nc\nd\r\r\"\r\n"), "[\"a\\rb\\r\\nc\\nd\\r\\r\"]\n");
    assert_eq!(
        steps("\"label\",\"heat\"\n\"a\",\"1\"\n\"\",\"\"\n"),
        r#"[("a", 1.0, false), ("", 1.0, false)]"#
    );
}

#[test]
fn json_may_be_an_array_and_may_be_laid_out() {
    for table in [
        r#"[{"label": "}\"", "heat": 1}, {"door": true}]"#,
        "[\n  {\n    \"label\": \"}\\\"\",\n    \"heat\": 1\n  },\n  {\n    \"door\": true\n  }\n]\n",
        "{\n\"label\": \"}\\\"\",\n\"heat\": 1, \"more\":\n{}\n}\n{\"door\": true}",
    ] {
        assert_eq!(steps(table), r#"[("}\"", 1.0, false), ("}\"", 1.0, true)]"#, "{table}");
    }
    assert_eq!(steps("[]"), "[]");
}
