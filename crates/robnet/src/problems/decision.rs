//! What a plan decides, so that tables become plans and plans are compared in one way for all problems.

/// One key of a plan.
#[derive(Debug, Clone, Copy)]
pub struct Decision {
    pub key: &'static str,
    /// The instance's list that it chooses from.
    pub list: &'static str,
    pub form: Form,
    /// Roles in a table, in lower case, and whether these alone belong to it or all others do.
    roles: (&'static [&'static str], bool),
}

/// How a decision is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Id,
    Ids,
    Positions,
    /// A number for each row of the list; in a table, the column of this name.
    Amounts(&'static str),
}

impl Decision {
    pub fn new(key: &'static str, list: &'static str, form: Form) -> Self {
        Self { key, list, form, roles: (&[], false) }
    }

    pub fn ids(key: &'static str, list: &'static str) -> Self {
        Self::new(key, list, Form::Ids)
    }

    pub fn positions(key: &'static str, list: &'static str) -> Self {
        Self::new(key, list, Form::Positions)
    }

    pub fn only(self, roles: &'static [&'static str]) -> Self {
        Self { roles: (roles, true), ..self }
    }

    pub fn unless(self, roles: &'static [&'static str]) -> Self {
        Self { roles: (roles, false), ..self }
    }

    pub fn takes(&self, role: &str) -> bool {
        role != "not used" && self.roles.0.contains(&role) == self.roles.1
    }
}
