use super::*;

fn read(text: &str) -> Result<Vec<(String, Vec<f64>)>> {
    let columns = select(text)?.columns;
    Ok(columns.into_iter().map(|column| (column.name.text().to_owned(), column.values)).collect())
}

#[test]
fn ordinary_tables_read_alike() {
    let expected = vec![("g".to_owned(), vec![0.5, 1.0]), ("y".to_owned(), vec![-1e-3, 2.0])];
    for text in [
        "g,y\n0.5,-1e-3\n1,2",
        "Points of 2026;\n\ng;y;\n0,5;−0,001;\n;;\n1;2;\n",
        "# g  y\n  0.5   -1d-3\n1.0 2.0\n# the end",
        "\"g\"\t\"y\"\n\"0.5\"\t-1E-3\n\n1\t2\n",
        "#TODO\ng,y\n#TODO!\n0.5,-1e-3\n#OLD 2025\n1,2",
        "#\tg \t\t y\n0.5\t-1e-3\n1\t2",
        "g\ty\n0.5\t-1e-3\n1\t  \t2",
        "```csv\ng,y\n0.5,-1e-3\n1,2\n```",
        "1. g  2. y\n0.5 -1e-3\n1 2",
        "# g, y\n0.5 -1e-3\n1 2",
        ",g,y\n0,0.5,-0.001\n1,1,2\n",
    ] {
        assert_eq!(read(text).unwrap(), expected, "{text}");
    }
}

#[test]
fn doubtful_tables_are_refused() {
    for text in [
        "1,2\n3,4",
        "g\ty\n1,234\t2",
        "g;y\n0,5;1.000",
        "g,y\n1,\n",
        "g,y\n1,nan",
        "g,g\n1,2",
        "g,y\n1,2\n#N/A,3\n4,5",
        "g\n1\n#DIV/0!",
        "g\n1\n#¡VALOR!",
        "g\n1\n#NV",
        "g y\n0,5",
        "g,y\nnan,2\n4,5",
        "g,y",
    ] {
        assert!(read(text).is_err(), "{text}");
    }
}

#[test]
fn a_long_file_keeps_its_line_numbers_and_no_spare_room() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("long.csv");
    let rows: String = (0..100_000).map(|row| format!("{row},0.5\r\n")).collect();
    std::fs::write(&path, format!("n,g\r\n{rows}")).unwrap();
    let columns = read_selection(&path, &|_| true).unwrap().columns;
    assert!(columns[0].values.iter().copied().eq((0..100_000).map(f64::from)));
    assert!(columns[0].values.capacity() < 100_010);

    std::fs::write(&path, format!("n,g\r\n{rows}1,x")).unwrap();
    let message = read_selection(&path, &|_| true).unwrap_err().to_string();
    assert!(message.contains("long.csv:100002:3"), "{message}");
}

fn select(text: &str) -> Result<SelectedColumns> {
    parse_selection(&Span::whole("test", text), &|name| ["g", "y"].contains(&name))
}

#[test]
fn text_can_stand_in_any_column_and_be_left_empty() {
    for text in [
        "g,y,note\n0.5,3,checked\n1,4,",
        "label,g,y\nBP1,0.5,3\nBP2,1,4",
        "g;a;b;c;y\n0,5;x;see p. 2;z;3\n1;;;;4",
        "Scan of g\nMade in 2026\nlabel g y\nfirst 0.5 3\n\"the second\" 1 4",
        "# g y note\n# made today\n0.5 3 good\n1 4 bad",
    ] {
        let SelectedColumns { columns, others } = select(text).unwrap();
        assert_eq!(columns[0].values, [0.5, 1.0], "{text}");
        assert_eq!(columns[1].values, [3.0, 4.0], "{text}");
        assert!(!others.is_empty() && others.iter().all(|other| other.first_number.is_none()));
    }
}

#[test]
fn a_bad_row_is_taken_for_neither_a_header_nor_a_comment() {
    for (text, cause, place) in [
        ("g,y\nabout 0.5,3\n1,4", "`about 0.5` is not a number", "test:2:1"),
        ("# g y\nO.5 3\n1 4", "`O.5` is not a number", "test:2:1"),
        ("g,y\nlow,high\n1,4", "`low` is not a number", "test:2:1"),
        ("g,y,note\n#N/A,3,good\n1,4,bad", "`#N/A` is not a number", "test:2:1"),
        ("g;y\n1;1\u{a0}200,5", "separator of thousands", "test:2:3"),
        ("g,y,note\n1,2,\"two\nlines\"", "unpaired quote", "test:3:1"),
        ("g,y\n[GeV],-\n1,4", "a unit in its heading", "test:2:1"),
        ("G,Y,note\nlow,high,x", "letter case", "test:1:1"),
        ("g\nlow", "`low` is not a number", "test:2:1"),
        ("g,y\n1,–4", "typographic dash", "test:2:3"),
        ("g y error\n1 2 0.1\n3 0.1", "has 2 cells", "test:3:1"),
        ("g,y\n0.5,\n1,4", "the column `y` is empty", "test:2:5"),
        ("g\ty\tnote\n1\t4\tgood\n2\t\t", "the column `y` is empty", "test:3:3"),
        ("g;y;\n1;4;\n2;;", "the column `y` is empty", "test:3:3"),
        ("g,y,note\n1,4,good\n2,", "has 2 cells", "test:3:1"),
        ("g,y\n1,4,5,,", "has 3 cells", "test:2:1"),
    ] {
        let message = select(text).unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains(place), "{message}");
    }
}
