use super::drawing::{Colour, Drawing, Shape};

pub(super) fn encode(drawing: &Drawing) -> String {
    let [width, height] = drawing.size;
    let elements: Vec<String> = drawing.shapes.iter().map(element).collect();
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" stroke-linejoin="round">
<rect width="100%" height="100%" fill="white"/>
{}
</svg>
"#,
        elements.join("\n")
    )
}

fn element(shape: &Shape) -> String {
    match shape {
        Shape::Line { points, width, colour } => {
            let points: Vec<_> = points.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
            let (points, colour) = (points.join(" "), hex(*colour));
            format!(r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#)
        }
        Shape::Dot { centre: [x, y], radius, colour } => {
            let colour = hex(*colour);
            format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{colour}"/>"#)
        }
        Shape::Text { text, at: [x, y], size, anchor, colour } => {
            let anchor = ["start", "middle", "end"][(2.0 * anchor) as usize];
            let text = text.replace(char::is_control, " ").replace('&', "&amp;");
            let (text, colour) = (text.replace('<', "&lt;").replace('>', "&gt;"), hex(*colour));
            format!(
                r#"<text x="{x:.1}" y="{y:.1}" font-size="{size}" text-anchor="{anchor}" fill="{colour}">{text}</text>"#
            )
        }
    }
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
