//! The check that lets a kernel be compiled without bounds on its loops.

/// Checks that each loop is a `for` that takes a counter one step nearer a bound, and that nothing else
/// assigns to that counter.
pub(super) fn assert_counted_loops(source: &str) {
    let code: Vec<&str> = source.lines().map(|line| line.split("//").next().unwrap()).collect();
    let code = code.join(" ");
    let words = || code.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    assert!(!words().any(|word| word == "loop" || word == "while"));
    assert_eq!(words().filter(|&word| word == "for").count(), code.matches("for (").count());
    for (start, _) in code.match_indices("for (") {
        let (header, rest) = code[start..].split_once(") {").unwrap();
        let [_, condition, update] = header.split("; ").collect::<Vec<_>>()[..] else {
            panic!("{header}");
        };
        let (counter, step) = update.split_at(update.len() - 2);
        let comparison = [("++", "<"), ("--", ">")].into_iter().find(|pair| pair.0 == step);
        let test = format!("{counter} {} ", comparison.expect(header).1);
        assert!(condition.starts_with(&test) && !condition.contains("||"), "{header}");

        let mut depth = 1;
        let body = rest.split(|letter| {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            depth == 0
        });
        let body = body.into_iter().next().unwrap();
        for change in [" = ", " += ", " -= ", "++", "--"] {
            assert!(!body.contains(&format!(" {counter}{change}")), "{header}");
        }
    }
}
