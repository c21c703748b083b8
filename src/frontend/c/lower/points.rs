//! The places at which invariants are shown, and the variables that each shows.

use super::{Binding, Lowering, Value};
use crate::frontend::c::code::{Code, Kind, Point};
use crate::program::PointKind;
use crate::program::machine::Scalar;

impl Lowering<'_> {
    pub(super) fn pass_point(&mut self, token: usize, kind: PointKind) {
        let point = self.new_point(token, kind).map(|offset| Code { kind: Kind::Point, offset });
        self.out.code.extend(point);
    }

    /// The offset of the point at a token, if points are wanted and the user wrote that token.
    pub(super) fn new_point(&mut self, token: usize, kind: PointKind) -> Option<usize> {
        let function = self.frame.function.as_ref().filter(|_| self.options.has_points)?;
        let offset = self.unit().places.written(token)? + usize::from(kind != PointKind::LoopHead);
        let local = self.frame.scopes.iter().flat_map(|scope| scope.names.values());
        let file = &self.files[self.frame.unit].names;
        let is_shown = |name: &str| self.is_in_entry() || function.survey.mentioned.contains(name);
        let global = file.iter().filter(|(name, _)| is_shown(name)).map(|(_, binding)| binding);
        let objects = local.chain(global).filter_map(|binding| match binding {
            Binding::Object(object, _) => Some(*object),
            Binding::Value(Value::Pointer(target)) => target.address.known_object(),
            _ => None,
        });
        let mut visible: Vec<usize> =
            objects.flat_map(|object| self.out.objects[object].variables()).collect();
        visible.extend(self.frame.scopes.iter().flat_map(|scope| &scope.variables));
        visible.retain(|&each| !matches!(self.out.variables[each].scalar, Scalar::Object | Scalar::Offset));
        visible.sort_unstable();
        visible.dedup();
        let point = self.out.points.entry(offset).or_insert(Point {
            kind,
            function: function.name.into(),
            visible: visible.clone(),
        });
        // What only some calls have in scope means nothing to the others.
        point.visible.retain(|each| visible.binary_search(each).is_ok());
        Some(offset)
    }
}
