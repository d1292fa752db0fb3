//! The table of modules in docs/architecture.md must be true.

use super::*;
use std::collections::HashMap;

#[test]
fn a_module_imports_only_from_rows_below_its_own() {
    let mut rows = HashMap::new();
    let page = std::fs::read_to_string(project("docs/architecture.md")).unwrap();
    for cells in page.lines().map(|line| line.split('|').map(str::trim).collect::<Vec<_>>()) {
        if let Some(Ok(row)) = cells.get(1).map(|cell| cell.parse::<u32>()) {
            let names = cells[2]
                .split(", ")
                .map(|name| name.trim_matches(['`', '/']).trim_end_matches(".rs"));
            rows.extend(names.map(|name| (name, row)));
        }
    }
    let (source, mut imports) = (project("src"), 0);
    for path in files_below(&source) {
        let top = path.strip_prefix(&source).unwrap().iter().next().unwrap();
        let module = top.to_str().unwrap().trim_end_matches(".rs");
        if ["lib", "tests"].contains(&module) {
            continue;
        }
        let (own, text) = (rows[module], std::fs::read_to_string(&path).unwrap());
        for after in text.split("crate::").skip(1) {
            let other = after.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            if let Some(&row) = rows.get(other).filter(|_| other != module) {
                assert!(row < own || row == 0, "{} imports {other}", path.display());
                imports += 1;
            }
        }
    }
    assert!(imports > 100);
}
