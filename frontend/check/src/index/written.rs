//! Every declaration of a tree, as it is written.
//!
//! The checker's tables cannot tell that: they have no aliases or type parameters, and they hold a generic
//! once for each copy, or not at all.

use oedc_syntax::Span;
use oedc_syntax::ast::*;

use super::spelling::Speller;
use super::{EVERYWHERE, Kind, TypeForm};

pub(super) struct Written {
    pub name: Name,
    pub kind: Kind,
    pub form: Option<TypeForm>,
    pub detail: String,
    /// Whether the checker can give a better detail, since it knows the type, length or value.
    pub is_vague: bool,
    pub extent: Span,
    /// The name of the type that it is a member of.
    pub container: Option<Span>,
    /// Where a bare name can mean it.
    pub reach: Option<Span>,
    pub is_local: bool,
}

/// What declarations stand in.
#[derive(Clone, Copy)]
enum Place<'a> {
    Top,
    /// With its name, that name as a prefix, and where its members need no dot.
    Type(Span, &'a str, Option<Span>),
    /// A scope, with its end.
    Local(u32),
}

pub(super) struct Survey<'a> {
    ast: &'a Ast,
    speller: Speller<'a>,
    pub found: Vec<Written>,
    /// The extents of the generic declarations.
    pub generics: Vec<Span>,
}

impl<'a> Survey<'a> {
    pub(super) fn of(speller: Speller<'a>) -> Survey<'a> {
        let ast = speller.ast;
        let mut survey = Survey { ast, speller, found: Vec::new(), generics: Vec::new() };
        ast.items.iter().for_each(|item| survey.item(item));
        ast.stmts.values().for_each(|stmt| survey.statement(stmt));
        ast.exprs.values().for_each(|expr| survey.expression(expr));
        survey
    }

    fn add(&mut self, name: Name, kind: Kind, detail: String, extent: Span, place: Place) -> &mut Written {
        let (container, reach) = match place {
            Place::Top => (None, Some(EVERYWHERE)),
            Place::Type(owner, ..) if matches!(kind, Kind::Constructor | Kind::EnumMember) => {
                (Some(owner), Some(EVERYWHERE))
            }
            Place::Type(owner, _, reach) => (Some(owner), reach),
            Place::Local(end) => (None, Some(Span { start: name.span.end, end })),
        };
        let is_local = matches!(place, Place::Local(_));
        self.found.push(Written {
            name,
            kind,
            form: None,
            detail,
            is_vague: false,
            extent,
            container,
            reach,
            is_local,
        });
        self.found.last_mut().expect("it has just been added")
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Declaration(declaration) => self.declaration(declaration, Place::Top),
            Item::Alias(alias) => self.alias(alias, Place::Top),
            Item::Class(class) => self.class(class),
            Item::Data(data) => self.data(data),
            _ => {}
        }
    }

    fn class(&mut self, class: &Class) {
        let title = self.speller.generic(class.name, &class.type_parameters);
        let (kind, keyword) =
            if class.is_interface { (Kind::Interface, "interface") } else { (Kind::Class, "class") };
        self.add(class.name, kind, format!("{keyword} {title}"), class.span, Place::Top);
        self.type_parameters(&class.type_parameters, class.span);
        // The checker lists the members of a plain class, with those that it inherits.
        let reach = Some(class.span).filter(|_| !class.type_parameters.is_empty());
        let prefix = title + ".";
        class
            .members
            .iter()
            .for_each(|it| self.declaration(it, Place::Type(class.name.span, &prefix, reach)));
        aliases(&class.types)
            .for_each(|it| self.alias(it, Place::Type(class.name.span, "", Some(class.span))));
    }

    fn data(&mut self, data: &Data) {
        let title = self.speller.generic(data.name, &data.type_parameters);
        let prefix = format!("{title}.");
        let inside = Place::Type(data.name.span, &prefix, Some(data.span));
        let (kind, form, detail) = match data.is_union {
            true => (Kind::Enum, TypeForm::Union, format!("union {title}")),
            false => {
                let fields = self.speller.parameters(&data.cases[0].fields);
                (Kind::Class, TypeForm::Record, format!("record {title}{fields}"))
            }
        };
        self.add(data.name, kind, detail, data.span, Place::Top).form = Some(form);
        self.type_parameters(&data.type_parameters, data.span);
        for case in &data.cases {
            if data.is_union {
                let fields = if case.fields.is_empty() {
                    String::new()
                } else {
                    self.speller.parameters(&case.fields)
                };
                let detail = format!("{prefix}{}{fields}", self.speller.name(case.name));
                self.add(case.name, Kind::EnumMember, detail, case.name.span, inside);
            }
            case.fields
                .iter()
                .for_each(|field| _ = self.variable(Kind::Field, "", Some(field.ty), field.name, inside));
        }
        data.members.iter().for_each(|member| self.declaration(member, inside));
        aliases(&data.types).for_each(|alias| self.alias(alias, inside));
    }

    fn alias(&mut self, alias: &Alias, place: Place) {
        let detail = format!("alias {} = {}", self.speller.name(alias.name), self.speller.ty(alias.ty));
        self.add(alias.name, Kind::Class, detail, alias.span, place).form = Some(TypeForm::Alias);
    }

    fn type_parameters(&mut self, names: &[Name], extent: Span) {
        self.generics.extend(names.first().map(|_| extent));
        for &name in names {
            let detail = self.speller.name(name).into();
            let written = self.add(name, Kind::Class, detail, name.span, Place::Local(extent.end));
            (written.form, written.reach) = (Some(TypeForm::Parameter), Some(extent));
        }
    }

    fn declaration(&mut self, declaration: &Declaration, place: Place) {
        match declaration {
            Declaration::Function(function) => self.function(function, place),
            Declaration::Variables(variables) => {
                let kind = if let Place::Type(..) = place { Kind::Field } else { Kind::Variable };
                let has = |wanted| variables.modifiers.iter().any(|&(modifier, _)| modifier == wanted);
                let words = [(Modifier::Static, "static "), (Modifier::Final, "final ")];
                let mode: String =
                    words.into_iter().filter(|&(it, _)| has(it)).map(|(_, word)| word).collect();
                for declarator in &variables.declarators {
                    self.variable(kind, &mode, Some(variables.ty), declarator.name, place).is_vague |=
                        declarator.length.is_some();
                }
            }
        }
    }

    fn variable(
        &mut self,
        kind: Kind,
        mode: &str,
        ty: Option<TypeName>,
        name: Name,
        place: Place,
    ) -> &mut Written {
        let ty = ty.filter(|ty| ty.base != TypeBase::Var);
        let spelling = ty.map_or("var".into(), |ty| self.speller.ty(ty));
        let detail = format!("{mode}{spelling} {}{}", place.prefix(), self.speller.name(name));
        let written = self.add(name, kind, detail, name.span, place);
        written.is_vague = ty.is_none();
        written
    }

    fn function(&mut self, function: &Function, place: Place) {
        let kind = match (function.result.base, place) {
            (TypeBase::Constructor, _) => Kind::Constructor,
            (TypeBase::Destructor, _) => Kind::Destructor,
            (_, Place::Type(..)) => Kind::Method,
            _ => Kind::Function,
        };
        let detail = self.speller.header(function, place.prefix());
        self.add(function.name, kind, detail, function.span, place);
        self.type_parameters(&function.type_parameters, function.span);
        for &Parameter { by_ref, is_final, ty, name, .. } in &function.parameters {
            let mode = [if by_ref { "byref " } else { "" }, if is_final { "final " } else { "" }].concat();
            self.variable(Kind::Parameter, &mode, Some(ty), name, Place::Local(function.span.end));
        }
    }

    /// Adds the locals whose scope is the statement.
    fn statement(&mut self, stmt: &Stmt) {
        let (ast, scope) = (self.ast, Place::Local(stmt.span.end));
        match &stmt.kind {
            StmtKind::ForIn(each) => self.pattern(each.pattern, false, scope),
            StmtKind::Switch { arms, .. } => self.arms(arms),
            _ => {}
        }
        stmt.kind.for_each_child(|child| match &ast.stmts[child].kind {
            StmtKind::Declaration(local) | StmtKind::DeclarationOrProduct(_, local, _) => {
                self.declaration(local, scope)
            }
            &StmtKind::Unpack { pattern, .. } => self.pattern(pattern, false, scope),
            _ => {}
        });
    }

    fn expression(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Switch { arms, .. } => self.arms(arms),
            ExprKind::Lambda(lambda) => {
                for parameter in &lambda.parameters {
                    let mode = if parameter.by_ref { "byref " } else { "" };
                    self.variable(
                        Kind::Parameter,
                        mode,
                        parameter.ty,
                        parameter.name,
                        Place::Local(expr.span.end),
                    );
                }
            }
            _ => {}
        }
    }

    fn arms(&mut self, arms: &[SwitchArm]) {
        for arm in arms {
            let scope = Place::Local(self.ast.stmts[arm.body].span.end);
            arm.labels.iter().for_each(|&label| self.pattern(label, false, scope));
        }
    }

    /// Within `var #(…)`, a bare name declares a variable.
    fn pattern(&mut self, pattern: ExprId, is_unpacked: bool, scope: Place) {
        let Expr { ref kind, at, .. } = self.ast.exprs[pattern];
        match *kind {
            ExprKind::Binder(ty, name) => _ = self.variable(Kind::Variable, "", Some(ty), name, scope),
            ExprKind::Name(symbol) if is_unpacked => {
                self.variable(Kind::Variable, "", None, Name { symbol, span: at }, scope);
            }
            ExprKind::Unpack(_) | ExprKind::Tuple(_) | ExprKind::Destructure { .. } => {
                let is_unpacked = is_unpacked || matches!(kind, ExprKind::Unpack(_));
                kind.for_each_child(|part| {
                    oedc_syntax::with_stack(|| self.pattern(part, is_unpacked, scope))
                });
            }
            _ => {}
        }
    }
}

impl<'a> Place<'a> {
    fn prefix(self) -> &'a str {
        if let Place::Type(_, prefix, _) = self { prefix } else { "" }
    }
}

fn aliases(types: &[Item]) -> impl Iterator<Item = &Alias> {
    types.iter().filter_map(|item| if let Item::Alias(alias) = item { Some(alias) } else { None })
}
