//! Sizes and rectangles in pixels, with row 0 on top.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    pub const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    /// The rectangle that covers an image of this size.
    pub fn rect(self) -> Rect {
        Rect::new(0, 0, self.width, self.height)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    pub const fn new(x: u32, y: u32, width: u32, height: u32) -> Self {
        Self { x, y, width, height }
    }

    pub fn size(self) -> Size {
        Size::new(self.width, self.height)
    }

    pub fn right(self) -> u32 {
        self.x + self.width
    }

    pub fn bottom(self) -> u32 {
        self.y + self.height
    }

    pub fn area(self) -> usize {
        self.width as usize * self.height as usize
    }

    /// The pixels in both rectangles, if there are any.
    pub fn intersect(self, other: Self) -> Option<Self> {
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        let (right, bottom) = (self.right().min(other.right()), self.bottom().min(other.bottom()));
        (x < right && y < bottom).then(|| Self::new(x, y, right - x, bottom - y))
    }

    /// With `margin` more pixels on every side, as far as an image of this size goes.
    pub fn grown(self, margin: u32, image: Size) -> Self {
        let (x, y) = (self.x.saturating_sub(margin), self.y.saturating_sub(margin));
        let (right, bottom) =
            (image.width.min(self.right() + margin), image.height.min(self.bottom() + margin));
        Self::new(x, y, right - x, bottom - y)
    }

    /// Longer to the right and downwards.
    pub fn extended(self, by: u32) -> Self {
        Self { width: self.width + by, height: self.height + by, ..self }
    }

    /// The same rectangle on a grid that is `factor` times finer.
    pub fn scaled(self, factor: u32) -> Self {
        Self::new(self.x * factor, self.y * factor, self.width * factor, self.height * factor)
    }

    /// What the others leave of this rectangle, in few pieces.
    pub fn uncovered(self, others: &[Self]) -> Vec<Self> {
        let mut others: Vec<_> = others.iter().filter_map(|other| other.intersect(self)).collect();
        others.sort_by_key(|other| other.x);
        let mut edges: Vec<_> =
            others.iter().chain([&self]).flat_map(|rect| [rect.y, rect.bottom()]).collect();
        edges.sort_unstable();
        edges.dedup();

        let mut gaps: Vec<Self> = Vec::new();
        for (&top, &bottom) in edges.iter().zip(&edges[1..]) {
            let crossing = others.iter().filter(|other| other.y <= top && top < other.bottom());
            let mut x = self.x;
            for (left, right) in
                crossing.map(|other| (other.x, other.right())).chain([(self.right(), 0)])
            {
                if x < left {
                    let continues =
                        |gap: &&mut Self| (gap.x, gap.right(), gap.bottom()) == (x, left, top);
                    match gaps.iter_mut().rfind(continues) {
                        Some(above) => above.height += bottom - top,
                        None => gaps.push(Self::new(x, top, left - x, bottom - top)),
                    }
                }
                x = x.max(right);
            }
        }
        gaps
    }

    /// The values in `part`, out of a row-major array of this rectangle.
    pub fn crop<T: Copy>(self, values: &[T], part: Self) -> Vec<T> {
        let row = |y: u32| &values[self.index_of(part.x, y)..][..part.width as usize];
        (part.y..part.bottom()).map(row).collect::<Vec<_>>().concat()
    }

    /// Where the image's pixel (x, y) is in a row-major array of this rectangle.
    pub fn index_of(self, x: u32, y: u32) -> usize {
        (y - self.y) as usize * self.width as usize + (x - self.x) as usize
    }

    /// The image's pixel at an index into a row-major array of this rectangle.
    pub fn pixel_at(self, index: usize) -> (u32, u32) {
        let width = self.width as usize;
        (self.x + (index % width) as u32, self.y + (index / width) as u32)
    }

    /// The whole cells, of a grid aligned to the image's corner, that touch this rectangle.
    pub fn cells(self, cell: Size) -> impl Iterator<Item = Self> {
        let Size { width, height } = cell;
        let columns = self.x / width..self.right().div_ceil(width);
        (self.y / height..self.bottom().div_ceil(height)).flat_map(move |row| {
            columns
                .clone()
                .map(move |column| Self::new(column * width, row * height, width, height))
        })
    }

    /// This rectangle cut along the lines of a grid aligned to the image's corner.
    pub fn split(self, cell: Size) -> impl Iterator<Item = Self> {
        self.cells(cell).filter_map(move |cell| cell.intersect(self))
    }

    /// The share of this rectangle that is done when the rows above a band are, and a share of the band.
    pub fn share_above(self, band: Self, share: f64) -> f64 {
        (f64::from(band.y - self.y) + share * f64::from(band.height)) / f64::from(self.height)
    }

    /// This rectangle cut at every multiple of `rows`.
    pub fn bands(self, rows: u32) -> impl Iterator<Item = Self> {
        self.split(Size::new(self.right(), rows))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::hash::at;

    #[test]
    fn every_pixel_is_covered_or_in_exactly_one_gap() {
        let whole = Rect::new(3, 2, 17, 13);
        for case in 0..300 {
            let random = |k| {
                Rect::new(
                    at(case, k, 0) % 20,
                    at(case, k, 1) % 16,
                    1 + at(case, k, 2) % 9,
                    1 + at(case, k, 3) % 9,
                )
            };
            let others: Vec<_> = (0..case % 12).map(random).collect();
            let gaps = whole.uncovered(&others);
            for pixel in Rect::new(0, 0, 30, 30).split(Size::new(1, 1)) {
                let hits =
                    |rects: &[Rect]| rects.iter().filter_map(|rect| rect.intersect(pixel)).count();
                assert_eq!(hits(&gaps), usize::from(hits(&[whole]) == 1 && hits(&others) == 0));
            }
        }
    }
}
