//! The parts of values: of a tuple by number or name, and the fields of records and unions.
//!
//! A record's field has one position. A name in a union may be a field of several cases, so it lists them
//! all, and lowering chooses by the tag.
//!
//! ```text
//! point.y        Part(point, 1)
//! shape.width    Payload(shape, [Box's 0th, Frame's 1st]), or else `wrong case`
//! ```

use oedc_syntax::ast::{self, Name, Symbol};
use oedc_syntax::{Code, Diagnostic, Span};

use crate::state::{Checker, Entity};
use crate::typed::{ExprId, ExprKind, FunctionKind, Owner, Type, VariableId};

impl Checker<'_> {
    /// A part of a tuple, or a field of a record, by its position.
    pub(crate) fn part(&mut self, whole: ExprId, index: usize, at: Span) -> ExprId {
        let whole_type = self.type_of(whole);
        let ty = match (self.program.shapes.tuple(whole_type), self.program.shapes.data(whole_type)) {
            (Some(parts), _) => parts[index],
            (_, Some(id)) => self.as_member_of(
                self.program.variables[self.program.data[id].cases[0].fields[index]].ty,
                whole_type,
            ),
            _ => Type::ERROR,
        };
        self.push(ExprKind::Part(whole, index), ty, at)
    }

    /// A field of a union that is known to be in the given case.
    pub(crate) fn payload(&mut self, union: ExprId, case: usize, index: usize, at: Span) -> ExprId {
        let ty = self.type_of(union);
        let field = self
            .program
            .union(ty)
            .map_or(Type::ERROR, |data| self.program.variables[data.cases[case].fields[index]].ty);
        let field = self.as_member_of(field, ty);
        self.push(ExprKind::Payload { union, fields: [(case, index)].into(), is_checked: false }, field, at)
    }

    pub(crate) fn case_named(&self, union: Type, symbol: Symbol) -> Option<usize> {
        let id = self.program.shapes.data(union).filter(|&id| self.program.data[id].is_union)?;
        let named = self.tables.functions.get(&(Owner::Data(id), symbol))?;
        named.iter().find_map(|&id| {
            if let FunctionKind::Case(case) = self.program.functions[id].kind { Some(case) } else { None }
        })
    }

    pub(super) fn numbered_part(&mut self, syntax: ast::ExprId, index: usize, dot: Span) -> ExprId {
        let tuple = self.value(syntax);
        let ty = self.type_of(tuple);
        let help = match self.program.shapes.tuple(ty).map(<[Type]>::len) {
            Some(count) if index < count => return self.part(tuple, index, dot),
            _ if ty.is_error() => return tuple,
            Some(count) => format!("its parts are numbered from 0 to {}", count - 1),
            None => "only a tuple has numbered parts, and one is written `#(a, b)`".into(),
        };
        self.fail(
            Diagnostic::new(
                Code::UnknownMember,
                dot,
                format!("`{}` has no part {index}", self.type_name(ty)),
            )
            .help(help),
        )
    }

    /// The length of a string or an array, or a named part of a tuple.
    pub(crate) fn built_in_member(&mut self, value: ExprId, name: Name, dot: Span) -> Option<ExprId> {
        let ty = self.type_of(value);
        if self.item_type(ty).is_some() && self.program.name(name) == "length" {
            self.refer(name.span, Entity::Length);
            return Some(self.push(ExprKind::Length(value), Type::INT, dot));
        }
        let index = self.program.shapes.of(ty)?.names.iter().position(|&part| part == Some(name.symbol))?;
        Some(self.part(value, index, dot))
    }

    /// `first` is the first field of this name. In a union, other cases may have one too.
    pub(crate) fn data_field(&mut self, value: ExprId, first: VariableId, name: Name, dot: Span) -> ExprId {
        let (owner, member) = (self.type_of(value), self.variable(first, name, true));
        let Some(data) = self
            .program
            .shapes
            .data(owner)
            .filter(|_| !self.type_of(member).is_error())
            .map(|id| &self.program.data[id])
        else {
            return self.invalid();
        };
        let position = |fields: &[VariableId]| {
            fields.iter().position(|&field| self.program.variables[field].name.symbol == name.symbol)
        };
        let fields: Box<[_]> = data
            .cases
            .iter()
            .enumerate()
            .filter_map(|(index, case)| Some((index, position(&case.fields)?)))
            .collect();
        if !data.is_union {
            return self.part(value, fields[0].1, dot);
        }
        let ty = self.type_of(member);
        let mut all =
            fields.iter().map(|&(case, index)| &self.program.variables[data.cases[case].fields[index]]);
        if let Some(other) = all.find(|field| field.ty != ty) {
            let message = format!(
                "the cases of `{}` give `{}` different types",
                self.type_name(owner),
                self.program.name(name)
            );
            let error = Diagnostic::new(Code::TypeMismatch, name.span, message)
                .related(self.program.variables[first].name.span, format!("`{}` here", self.type_name(ty)))
                .related(other.name.span, format!("`{}` here", self.type_name(other.ty)));
            return self.fail(error.help("reach it with a pattern, in a `switch`"));
        }
        let (is_checked, ty) = (fields.len() < data.cases.len(), self.as_member_of(ty, owner));
        self.push(ExprKind::Payload { union: value, fields, is_checked }, ty, dot)
    }
}
