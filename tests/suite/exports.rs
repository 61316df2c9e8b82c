//! Equations for other tools. tests/package has SymPy read them, and a simulator run them.

use crate::support::*;

#[test]
fn names_stay_text_in_latex_and_sbml() {
    let data = chain(&[10; 10]).replacen("a,b,c,d", r"x1,b_50%,<c&>,\d", 1);
    let folder = Folder::with(&[("d.csv", &data)]);
    folder.metrics("infer d.csv");
    let latex = folder.run("export o --to latex").out;
    assert!(
        latex.starts_with("\\begin{align*}\n\\frac{d\\,x_{1}}{dt} &= -0."),
        "{latex}"
    );
    for name in [
        r"\text{b\_50\%}",
        r"\text{\textless{}c\&\textgreater{}}",
        r"\text{\textbackslash{}d}",
    ] {
        assert!(latex.contains(name), "{latex}");
    }
    let sbml = folder.run("export o/model.json --to sbml").out;
    assert!(sbml.contains(r#"id="n3" name="&lt;c&amp;&gt;""#), "{sbml}");
}

#[test]
fn a_map_has_latex_but_no_sbml() {
    let folder = series(&ring(&[1, 3], 600, 1), 1.0);
    folder.metrics("infer d.csv");
    assert!(folder.run("export o --to latex").out.contains("[k-2]"));
    folder.refuses(
        "export o --to sbml",
        &["next values", "regression.dynamics"],
    );
}
