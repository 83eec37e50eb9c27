//! CSV out, with users' text kept as text.

/// A user's text, marked so that a spreadsheet shows it and does not run it.
pub(crate) fn escape_formula(text: &str) -> String {
    let is_formula = text
        .trim_start()
        .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || text.starts_with(['\t', '\r']);
    if is_formula {
        format!("'{text}")
    } else {
        text.into()
    }
}

pub(crate) fn to_csv(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new()
        .flexible(true)
        .from_writer(Vec::new());
    for row in rows {
        // A spreadsheet that splits at semicolons or tabs would otherwise start a new cell inside a name.
        let guarded = |cell: &String| {
            cell.split_inclusive([';', '\t', '\n'])
                .enumerate()
                .map(|(index, part)| {
                    if index == 0 {
                        part.into()
                    } else {
                        escape_formula(part)
                    }
                })
                .collect::<String>()
        };
        writer
            .write_record(row.iter().map(guarded))
            .expect("written to memory");
    }
    String::from_utf8(writer.into_inner().expect("written to memory")).expect("made of strings")
}
