//! `robnet generate`.

use robnet_core::check;

use crate::args::GenerateArgs;
use crate::failure::Failure;
use crate::problems::{self, Class};
use crate::{output, report};

pub fn run(args: &GenerateArgs) -> Result<(), Failure> {
    let Some(name) = &args.class else { return output::print(&list()) };
    let classes: Vec<Class> = problems::ALL.iter().flat_map(|problem| problem.classes()).collect();
    let class = classes
        .iter()
        .find(|class| class.name == name)
        .ok_or_else(|| Failure::Usage(check::unknown_word("class", name, classes.iter().map(|class| class.name))))?;
    output::print(&(class.generate)(&args.parameters, args.seed).map_err(|failure| failure.about(name))?)
}

fn list() -> String {
    let rows = |class: Class| [[class.name.to_owned(), class.summary.to_owned()], [String::new(), class.defaults]];
    let mut text = String::new();
    for problem in problems::ALL {
        let rows: Vec<_> = problem.classes().into_iter().flat_map(rows).collect();
        text += &format!("{}\n{}", problem.package(), report::columns(&rows));
    }
    text
}
