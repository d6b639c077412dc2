//! A Delaunay triangulation of the sphere.
//!
//! A wide hole gets a vertex that stands for no entry. Its share goes to the other corners of a
//! triangle, so that a direction in the hole gets the part of the rim that it faces.

use arrayvec::ArrayVec;
use delaunator::{EMPTY, next_halfedge, prev_halfedge};

use super::map::{Border, MIN_WEIGHT, Map, Terms, only, terms};
use super::point::Point;

/// A cap around a pole is a hole if it has at least this radius and this many directions on its rim.
const POLAR_HOLE_DEGREES: f64 = 10.0;
const POLAR_RIM_DIRECTIONS: usize = 5;
/// Anywhere else a hole must be nearly half the sphere: even four directions leave gaps of 71°.
const WIDE_HOLE_DEGREES: f64 = 80.0;
/// No more caps of that radius can have their centres outside each other.
const MAX_WIDE_HOLES: usize = 7;
/// Rounding must not send a walk back and forth over an edge.
const ON_EDGE: f64 = 1e-15;

/// Triangle t has the half-edges 3t to 3t + 2, anticlockwise as seen from outside.
pub(super) struct Mesh {
    /// One for each entry, then the holes' centres.
    points: Vec<Point>,
    entries: u32,
    /// The vertex where each half-edge starts.
    starts: Vec<u32>,
    /// The half-edge that runs the other way.
    twins: Vec<u32>,
    /// The entries next to a hole's centre.
    rim: Vec<u32>,
    /// A triangle close to each square of a grid on a cube, where walks begin.
    squares: Vec<u32>,
    squares_per_side: usize,
}

impl Mesh {
    /// `vertices` are distinct entries that do not lie on one circle. `None` if rounding spoils the mesh.
    pub fn new(points: Vec<Point>, mut vertices: Vec<u32>) -> Option<Self> {
        let mut mesh = Self {
            entries: points.len() as u32,
            points,
            starts: Vec::new(),
            twins: Vec::new(),
            rim: Vec::new(),
            squares: Vec::new(),
            squares_per_side: (vertices.len() / 12).isqrt() + 1,
        };
        for pole in [1.0, -1.0].map(|z| Point::new(0.0, 0.0, z)) {
            if mesh.has_polar_hole(&vertices, pole) {
                mesh.add_hole(&mut vertices, pole);
            }
        }
        mesh.triangulate(&vertices);
        for _ in 0..MAX_WIDE_HOLES {
            let Some(centre) = mesh.wide_hole() else { break };
            mesh.add_hole(&mut vertices, centre);
            mesh.triangulate(&vertices);
        }
        if !mesh.is_sound(vertices.len()) {
            return None;
        }
        mesh.rim = mesh.find_rim();
        mesh.fill_squares();
        Some(mesh)
    }

    /// The audio thread's walks rely on triangles that use every vertex and cover the sphere once.
    fn is_sound(&self, vertices: usize) -> bool {
        let faces_outward = |triangle| {
            let [a, b, c] = self.vertices(triangle).map(|vertex| self.position(vertex));
            (b - a).cross(c - a).dot(a) > 0.0
        };
        let triangles = self.starts.len() / 3;
        triangles > 0 && triangles + 4 == 2 * vertices && (0..triangles).all(faces_outward)
    }

    fn has_polar_hole(&self, vertices: &[u32], pole: Point) -> bool {
        let entries = vertices.iter().filter(|&&vertex| self.is_entry(vertex));
        let heights = entries.map(|&entry| self.position(entry).dot(pole));
        let radius_degrees = heights.clone().fold(-1.0, f64::max).min(1.0).acos().to_degrees();
        let rim_height = (radius_degrees + 1.0).to_radians().cos();
        radius_degrees >= POLAR_HOLE_DEGREES
            && heights.filter(|&height| height > rim_height).count() >= POLAR_RIM_DIRECTIONS
    }

    /// The centre of the widest circle through a triangle's corners, if it is a hole.
    fn wide_hole(&self) -> Option<Point> {
        let circles = (0..self.starts.len() / 3).filter_map(|triangle| {
            let [a, b, c] = self.vertices(triangle).map(|vertex| self.position(vertex));
            let normal = (b - a).cross(c - a);
            let centre = normal.normalized();
            (normal.length() > 1e-9).then(|| (centre.dot(a), centre))
        });
        let (height, centre) = circles.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (height < WIDE_HOLE_DEGREES.to_radians().cos()).then_some(centre)
    }

    fn add_hole(&mut self, vertices: &mut Vec<u32>, centre: Point) {
        vertices.push(self.points.len() as u32);
        self.points.push(centre);
    }

    /// A stereographic projection keeps circles, and so the triangulation. The vertex that it
    /// projects from then closes the hull.
    fn triangulate(&mut self, vertices: &[u32]) {
        // Seen from a pole, each row of a grid would meet the sweep all at once, which takes
        // quadratic time.
        let level = |place: usize| self.position(vertices[place]).z.abs();
        let mut others = vertices.to_vec();
        let apex = others.swap_remove((0..vertices.len()).min_by(|&a, &b| level(a).total_cmp(&level(b))).unwrap_or(0));
        let pole = self.position(apex);
        let [first, second] = pole.tangents();
        let project = |&vertex: &u32| {
            let point = self.position(vertex);
            let scale = 2.0 / point.distance_squared(pole).max(1e-30);
            delaunator::Point { x: point.dot(first) * scale, y: point.dot(second) * scale }
        };
        let flat = delaunator::triangulate(&others.iter().map(project).collect::<Vec<_>>());
        let hull: Vec<usize> = (0..flat.halfedges.len()).filter(|&edge| flat.halfedges[edge] == EMPTY).collect();
        self.starts = Vec::with_capacity(flat.triangles.len() + 3 * hull.len());
        self.starts.extend(flat.triangles.iter().map(|&index| others[index]));
        self.twins = Vec::with_capacity(self.starts.capacity());
        self.twins.extend(flat.halfedges.iter().map(|&twin| twin as u32));
        let mut from_apex = std::collections::HashMap::new();
        for &edge in &hull {
            let (start, end, twin) = (self.starts[edge], self.starts[next_halfedge(edge)], self.starts.len() as u32);
            self.starts.extend([end, start, apex]);
            self.twins.extend([edge as u32, 0, 0]);
            self.twins[edge] = twin;
            from_apex.insert(end, twin + 2);
        }
        for &edge in &hull {
            let (to_apex, twin) = (self.twins[edge] + 1, from_apex[&self.starts[edge]]);
            self.twins[to_apex as usize] = twin;
            self.twins[twin as usize] = to_apex;
        }
    }

    fn fill_squares(&mut self) {
        let side = self.squares_per_side;
        let centre = |step: usize| (2 * step + 1) as f64 / side as f64 - 1.0;
        self.squares = vec![0; 6 * side * side];
        let mut triangle = 0;
        for line in 0..6 * side {
            let (face, row) = (line / side, line % side);
            // Back and forth, so that every walk is short.
            for column in (0..side).map(|step| if line % 2 == 0 { step } else { side - 1 - step }) {
                let mut axes = [if face % 2 == 0 { 1.0 } else { -1.0 }, centre(row), centre(column)];
                axes.rotate_right(face / 2);
                triangle = self.walk(triangle, Point::new(axes[0], axes[1], axes[2]));
                self.squares[line * side + column] = triangle as u32;
            }
        }
    }

    fn square(&self, at: Point) -> usize {
        let mut axes = [at.x, at.y, at.z];
        let axis = (0..3).max_by(|&a, &b| axes[a].abs().total_cmp(&axes[b].abs())).unwrap_or(0);
        axes.rotate_left(axis);
        let side = self.squares_per_side;
        let step = |value: f64| (((value / axes[0].abs() + 1.0) * side as f64 / 2.0) as usize).min(side - 1);
        ((2 * axis + usize::from(axes[0] < 0.0)) * side + step(axes[1])) * side + step(axes[2])
    }

    /// Crosses edges toward `at`, which always arrives in a Delaunay triangulation.
    fn walk(&self, mut triangle: usize, at: Point) -> usize {
        for _ in 0..self.starts.len() / 3 {
            let shares = self.shares(triangle, at);
            let corner = (0..3).min_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap_or(0);
            if shares[corner] >= -ON_EDGE {
                break;
            }
            triangle = self.twins[3 * triangle + (corner + 1) % 3] as usize / 3;
        }
        triangle
    }

    /// Barycentric coordinates, up to a common factor.
    fn shares(&self, triangle: usize, at: Point) -> [f64; 3] {
        let [a, b, c] = self.vertices(triangle).map(|vertex| self.position(vertex));
        [b.cross(c).dot(at), c.cross(a).dot(at), a.cross(b).dot(at)]
    }

    fn vertices(&self, triangle: usize) -> [u32; 3] {
        self.starts.as_chunks().0[triangle]
    }

    fn is_entry(&self, vertex: u32) -> bool {
        vertex < self.entries
    }

    fn find_rim(&self) -> Vec<u32> {
        let from_holes = (0..self.starts.len()).filter(|&edge| !self.is_entry(self.starts[edge]));
        from_holes.map(|edge| self.starts[next_halfedge(edge)]).filter(|&vertex| self.is_entry(vertex)).collect()
    }

    /// For each neighbour of the vertex where `edge` starts, a half-edge that starts at the neighbour.
    fn neighbours(&self, edge: usize) -> impl Iterator<Item = usize> {
        let turn = move |&spoke: &usize| Some(self.twins[prev_halfedge(spoke)] as usize).filter(|&next| next != edge);
        std::iter::successors(Some(edge), turn).map(next_halfedge)
    }
}

impl Map for Mesh {
    fn around(&self, at: Point) -> Terms {
        let triangle = self.cell(at);
        let corners = self.vertices(triangle).into_iter().zip(self.shares(triangle, at));
        let measured: ArrayVec<_, 3> = corners.filter(|&(vertex, _)| self.is_entry(vertex)).collect();
        let terms = terms(&measured, MIN_WEIGHT);
        if terms.is_empty() { only(self.nearest(at)) } else { terms }
    }

    fn nearest(&self, at: Point) -> u32 {
        let distance = |vertex: u32| self.position(vertex).distance_squared(at);
        let closer = |best: usize, edge: usize| {
            if distance(self.starts[edge]) < distance(self.starts[best]) { edge } else { best }
        };
        let first = 3 * self.cell(at);
        let mut edge = (first + 1..first + 3).fold(first, closer);
        // In a Delaunay triangulation every vertex but the nearest has a nearer neighbour.
        while let Some(best) = Some(self.neighbours(edge).fold(edge, closer)).filter(|&best| best != edge) {
            edge = best;
        }
        if self.is_entry(self.starts[edge]) {
            return self.starts[edge];
        }
        self.rim.iter().copied().min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }

    fn position(&self, entry: u32) -> Point {
        self.points[entry as usize]
    }

    fn cell(&self, at: Point) -> usize {
        self.walk(self.squares[self.square(at)] as usize, at)
    }

    fn corners(&self, cell: usize) -> ArrayVec<u32, 3> {
        self.vertices(cell).into_iter().filter(|&vertex| self.is_entry(vertex)).collect()
    }

    fn borders(&self, cell: usize) -> ArrayVec<Border, 3> {
        let ends = |edge| [edge, next_halfedge(edge)].map(|edge| self.position(self.starts[edge]));
        (3 * cell..3 * cell + 3).map(|edge| (self.twins[edge] as usize / 3, ends(edge))).collect()
    }

    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.points) + size_of::<u32>() * (self.starts.len() + self.twins.len() + self.squares.len())
    }
}
