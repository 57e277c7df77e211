//! `var #(a, b) = value;`, which declares an ordinary variable for each part of a tuple.

use oedc_syntax::ast::{self, ExprKind as Syntax, Name};
use oedc_syntax::with_stack;

use crate::patterns::only_names;
use crate::state::Checker;
use crate::typed::{StmtKind, Type, VariableId, VariableKind};

impl Checker<'_> {
    pub(super) fn unpack(&mut self, pattern: ast::ExprId, value: ast::ExprId, is_final: bool) -> StmtKind {
        let (value, mut parts) = (self.value(value), Vec::new());
        if let Syntax::Unpack(names) = self.ast.exprs[pattern].kind {
            self.declare_parts(names, self.type_of(value), is_final, &mut parts);
        }
        StmtKind::Unpack(parts, value)
    }

    fn declare_parts(
        &mut self,
        syntax: ast::ExprId,
        ty: Type,
        is_final: bool,
        parts: &mut Vec<(Option<VariableId>, Type)>,
    ) {
        let ast::Expr { ref kind, span, .. } = self.ast.exprs[syntax];
        match *kind {
            _ if self.is_wildcard(syntax) => parts.push((None, ty)),
            Syntax::Name(symbol) => {
                let id =
                    self.new_variable(Name { symbol, span }, VariableKind::Local, self.local_owner(), ty);
                self.program.variables[id].is_final = is_final;
                self.bind_variable(id);
                parts.push((Some(id), ty));
            }
            Syntax::Tuple(ref names) => {
                let types = self
                    .program
                    .shapes
                    .tuple(ty)
                    .filter(|types| types.len() == names.len())
                    .map(<[Type]>::to_vec);
                if types.is_none() && !ty.is_error() {
                    self.report(self.not_a_tuple_of(names.len(), ty, span));
                }
                let types = types.unwrap_or(vec![Type::ERROR; names.len()]);
                names
                    .iter()
                    .zip(types)
                    .for_each(|(&name, ty)| with_stack(|| self.declare_parts(name, ty, is_final, parts)));
            }
            _ => self.report(only_names(span)),
        }
    }
}
