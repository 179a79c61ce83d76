//! SNDlib's networks and demand matrices, in the native format and in XML.

use itertools::Itertools;
use srnd::sndlib::{self, File};

use super::xml::{self, Element, Step};
use super::{Content, Context, Format, TextFile};
use crate::error::{Error, Place, Remarks};

pub const FORMAT: Format = Format { recognises: |file| is_xml(file) || sndlib::recognise(&file.text), read };

fn is_xml(file: &TextFile) -> bool {
    xml::has_element(file, "network") && (file.start().contains("sndlib") || xml::has_element(file, "networkStructure"))
}

fn parse(file: &TextFile) -> Result<File, Error> {
    let mut reader = XmlReader::default();
    if is_xml(file) {
        xml::walk(&file.text, |open, step| reader.visit(open, step)).map(|()| reader.file)
    } else {
        Ok(File::parse(&file.text)?)
    }
}

fn read(file: TextFile, context: &mut Context) -> Result<Content, Error> {
    let network = parse(&file)?;
    let options = context.options;
    let instance = if options.installed { network.network_with_installed()? } else { network.network()? };
    if context.problem.is_some() && !context.is_for("srnd") {
        return Content::of(instance);
    }
    let (installed, others): (Vec<&str>, Vec<&str>) =
        network.unused().iter().partition(|kind| kind.starts_with("pre-installed"));
    if !installed.is_empty() && !options.installed {
        context.remarks.warn(
            Place::file(&file.name),
            "ignored the pre-installed capacities, which would change the answer; --installed uses them",
        );
    }
    if !others.is_empty() {
        context.remarks.warn(
            Place::file(&file.name),
            format_args!("ignored the {}, which could change the answer", others.join(", ")),
        );
    }
    let scenario = |name: &str, matrix: &File, remarks: &mut Remarks| {
        let balances = matrix.balances(&network)?;
        if balances.iter().all(|(_, balance)| *balance == 0.0) {
            remarks.warn(Place::file(name), "each node sends what it receives, so all balances are 0");
        }
        Ok::<_, Error>(balances)
    };
    let mut scenarios = Vec::new();
    for source in context.demands.take().unwrap_or_default() {
        let matrix = source.text(&mut context.remarks)?;
        let balances = parse(&matrix).and_then(|parsed| scenario(&matrix.name, &parsed, &mut context.remarks));
        scenarios.push(balances.map_err(|error| error.about(&matrix.name))?);
    }
    if scenarios.is_empty() {
        scenarios.push(scenario(&file.name, &network, &mut context.remarks)?);
    }
    let instance = instance.with_scenarios(scenarios)?;
    Content::of(if options.hose { instance.with_enclosing_hose()? } else { instance })
}

#[derive(Default)]
struct XmlReader {
    file: File,
    /// The names and texts of the leaves of the node, link or demand that is open.
    leaves: Vec<(String, String)>,
    installed: [f64; 2],
    modules: Vec<[f64; 2]>,
}

impl XmlReader {
    fn text(&self, name: &str) -> Result<&str, Error> {
        let leaf = self.leaves.iter().rfind(|(known, _)| known == name);
        leaf.map(|(_, text)| text.as_str()).ok_or_else(|| Error::input(format_args!("there is no <{name}>")))
    }

    fn number(&self, name: &str) -> Result<f64, Error> {
        let text = self.text(name)?;
        text.parse()
            .ok()
            .filter(|it: &f64| it.is_finite())
            .ok_or_else(|| Error::input(format_args!("`{text}` in <{name}> is not a number")))
    }

    fn optional(&self, name: &str) -> Result<Option<f64>, Error> {
        self.text(name).is_ok().then(|| self.number(name)).transpose()
    }

    fn visit(&mut self, open: &[Element], step: Step) -> Result<(), Error> {
        let [.., parent, element] = open else { return Ok(()) };
        let ends =
            |reader: &Self| Ok::<_, Error>([reader.text("source")?.to_owned(), reader.text("target")?.to_owned()]);
        match (parent.name.as_str(), element.name.as_str(), step) {
            ("nodes", "node", Step::Opens) | ("links", "link", Step::Opens) | ("demands", "demand", Step::Opens) => {
                (self.leaves, self.installed, self.modules) = Default::default();
            }
            (_, "preInstalledModule" | "addModule", Step::Opens) => {
                self.leaves.retain(|(name, _)| name != "capacity" && name != "cost")
            }
            (_, _, Step::Opens) => {}
            ("nodes", "node", _) => {
                let position = self.optional("x")?.zip(self.optional("y")?).map(<[f64; 2]>::from);
                self.file.add_node(element.require("id")?, position, element.line)?;
            }
            (_, "preInstalledModule", _) => self.installed = [self.number("capacity")?, self.number("cost")?],
            (_, "addModule", _) => self.modules.push([self.number("capacity")?, self.number("cost")?]),
            ("links", "link", _) => {
                for (name, kind) in [("routingCost", "routing costs"), ("setupCost", "setup costs")] {
                    self.file.note_unused(kind, self.optional(name)?.is_some_and(|cost| cost != 0.0));
                }
                let ends = ends(self)?;
                self.file.add_link(ends.each_ref().map(String::as_str), self.installed, &self.modules, element.line)?;
            }
            ("demands", "demand", _) => {
                self.file.note_unused(
                    "limits on path lengths",
                    self.leaves.iter().map(|(name, _)| name).contains(&"maxPathLength".to_owned()),
                );
                let (ends, unit, value) =
                    (ends(self)?, self.optional("routingUnit")?.unwrap_or(1.0), self.number("demandValue")?);
                self.file.add_demand(ends.each_ref().map(String::as_str), unit, value, element.line)?;
            }
            (_, "admissiblePath", _) => self.file.note_unused("admissible paths", true),
            (_, "linkId", _) => {}
            (_, name, Step::Closes(text)) => self.leaves.push((name.to_owned(), text.to_owned())),
        }
        Ok(())
    }
}
