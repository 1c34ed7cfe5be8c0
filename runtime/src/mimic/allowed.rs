//! The parts of SVG that only draw. Whatever is not listed here never reaches the page.

const ELEMENTS: &str = "svg g defs symbol use title desc \
    rect circle ellipse line polyline polygon path image text tspan textPath \
    linearGradient radialGradient stop pattern marker clipPath mask \
    filter feBlend feColorMatrix feComposite feDropShadow feFlood feGaussianBlur feMerge \
    feMergeNode feOffset";

/// The attributes that are not also style properties, apart from `href` and `style`.
const ATTRIBUTES: &str = "id class transform viewBox preserveAspectRatio \
    x y dx dy width height x1 y1 x2 y2 cx cy r rx ry fx fy fr d points pathLength \
    rotate textLength lengthAdjust startOffset offset \
    gradientUnits gradientTransform spreadMethod patternUnits patternContentUnits patternTransform \
    markerUnits markerWidth markerHeight refX refY orient clipPathUnits maskUnits maskContentUnits \
    filterUnits primitiveUnits in in2 result mode type values operator k1 k2 k3 k4 stdDeviation";

const PROPERTIES: &str = "color opacity display visibility overflow paint-order vector-effect \
    fill fill-opacity fill-rule stroke stroke-width stroke-opacity stroke-linecap stroke-linejoin \
    stroke-miterlimit stroke-dasharray stroke-dashoffset stop-color stop-opacity \
    marker marker-start marker-mid marker-end clip-path clip-rule mask filter \
    flood-color flood-opacity color-interpolation-filters mix-blend-mode \
    font font-family font-size font-style font-weight font-variant font-stretch \
    text-anchor text-decoration dominant-baseline baseline-shift letter-spacing word-spacing \
    writing-mode direction white-space shape-rendering image-rendering";

const FUNCTIONS: &str =
    "rgb rgba hsl hsla light-dark var calc matrix translate rotate scale skewx skewy";

/// Formats with no script and no links in them.
const BITMAPS: [&str; 4] = ["png", "jpeg", "gif", "webp"];

fn find(list: &'static str, name: &str) -> Option<&'static str> {
    list.split(' ').find(|it| *it == name)
}

/// What the page is to call the element. Of a link, only the contents are kept.
pub(super) fn element(name: &str) -> Option<&'static str> {
    if matches!(name, "a" | "switch") { Some("g") } else { find(ELEMENTS, name) }
}

pub(super) fn attribute(name: &str) -> Option<&'static str> {
    find(ATTRIBUTES, name).or_else(|| property(name))
}

pub(super) fn property(name: &str) -> Option<&'static str> {
    find(PROPERTIES, name)
}

/// Whether a value calls only harmless functions, and names nothing outside the picture. Escapes
/// are refused, as they could spell anything.
pub(super) fn value(value: &str) -> bool {
    !value.contains(['\\', '{', '}', ';', '@', '<'])
        && value.match_indices('(').all(|(at, _)| {
            let mut words = value[..at].trim_end().rsplit(|c: char| !is_word(c));
            match words.next().unwrap_or_default().to_ascii_lowercase().as_str() {
                "url" => {
                    let address = value[at + 1..].trim_start_matches(' ');
                    address.strip_prefix(['"', '\'']).unwrap_or(address).starts_with('#')
                }
                name => name.is_empty() || find(FUNCTIONS, name).is_some(),
            }
        })
}

/// Whether `element` may have this `href`: an embedded bitmap, or a part of the same picture.
pub(super) fn reference(element: &str, href: &str) -> bool {
    if element != "image" {
        return href.starts_with('#');
    }
    let format = href.strip_prefix("data:image/").and_then(|it| it.split_once(";base64,"));
    format.is_some_and(|(format, _)| BITMAPS.contains(&format))
}

/// Names, classes and ids. With no `:` or `[`, a rule cannot reach the page round the picture.
pub(super) fn selector(selector: &str) -> bool {
    selector.chars().all(|c| is_word(c) || c.is_whitespace() || ".#,>+~*".contains(c))
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '-' || c == '_'
}
