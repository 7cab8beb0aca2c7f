"""The names that people give their columns, and the units they write beside them."""

import re
import unicodedata

# For each column, its usual headers. Where a file has several, the earlier in the list wins.
SYNONYMS = {
    "sampler": "sampler samplerid samplername well wellname wellid wellno station stationid stationname "
    "borehole boreholeid bore boreid piezometer location locationid locid monitoringwell site name id",
    "x": "x easting east xcoord xcoordinate utmx utme utmeasting xc",
    "y": "y northing north ycoord ycoordinate utmy utmn utmnorthing yc",
    "z": "z portelevation sampleelevation elevation elev zcoord zc",
    "depth": "depth portdepth sampledepth depthbgs depthbelowground",
    "screen_top": "screentop topofscreen top",
    "screen_bottom": "screenbottom bottomofscreen screenbase bottom",
    "top_depth": "topdepth depthtop screentopdepth depthfrom fromdepth startdepth",
    "bottom_depth": "bottomdepth depthbottom screenbottomdepth depthto todepth enddepth",
    "top_elevation": "topelevation screentopelevation ztop",
    "bottom_elevation": "bottomelevation screenbottomelevation zbottom",
    "ground": "ground groundelevation groundlevel surfaceelevation groundsurface groundsurfaceelevation",
    "length_unit": "lengthunit coordunits coordunit coordinateunits",
    "port": "port portid portno portnumber",
    "date": "date sampledate samplingdate datesampled collectiondate datecollected datetime sampled timestamp",
    "round": "round samplinground samplingevent event campaign survey",
    "tracer": "tracer analyte constituent parameter compound solute chemical chemicalname determinand species",
    "concentration": "concentration result conc resultvalue value c",
    "unit": "unit units resultunit resultunits uom",
    "flag": "flag flags qualifier qualifiers qual labqualifier resultflag remark",
    "detected": "detected detect detectflag",
    "nondetect": "nondetect censored nd",
    "limit": "limit detectionlimit reportinglimit mdl lod dl rl",
    "time": "time elapsedtime elapsed t days day",
    "mass": "mass massinsolution",
    "magnitude": "magnitude gradientmagnitude gradient hydraulicgradient j",
    "direction": "direction gradientdirection flowdirection angle",
    "azimuth": "azimuth bearing",
}

_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]")
_TRAILING = re.compile(
    r"(.+?)[\s_,]+(?:in )?(m|cm|ft|feet|met(?:re|er)s|k?g|d|days|h|deg|degrees|rad|m2|pp[mb]|"
    r"[mnuμ]?g(?:[/_ ]|_per_)l|[mnuμ]gl)",
    re.IGNORECASE,
)
_DATUM = re.compile(r"\s*\b(a\.?s\.?l|amsl|msl|bgs|bgl|aod)\b\.?", re.IGNORECASE)


def simplified(header: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold()))


def name_key(name: str) -> str:
    """What is left of a sampler's or tracer's name without letter case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def split_unit(header: str) -> tuple[str, str]:
    """'Depth (ft bgs)' gives ('Depth', 'ft'), and 'bromide_mg_L' gives ('bromide', 'mg/L')."""
    header = unicodedata.normalize("NFKC", header)
    if match := _BRACKETED.fullmatch(header):
        return match[1], _DATUM.sub("", match[2]).strip()
    if match := _TRAILING.fullmatch(header):
        return match[1], re.sub(r"(?i)g(?:_per_|[_ ])?(l)$", r"g/\1", match[2])
    return header, ""


def rank(column: str, header: str) -> int | None:
    """How well `header` names `column`: 0 is best, None is not at all."""
    names = SYNONYMS.get(column, simplified(column)).split()
    for text in (header, split_unit(header)[0]):
        if simplified(text) in names:
            return names.index(simplified(text))
    return None
