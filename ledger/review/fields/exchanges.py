"""What a review needs to know of exchanges: their countries and their calendars."""

from datetime import date

from ledger.errors import CannotCalculate
from ledger.market.market import Market

_MICS = """
AE XDFM XADS DIFX; AR XBUE; AT XWBO WBAH; AU XASX CHIA; BE XBRU; BG XBUL; BH XBAH; BM XBDA;
BR BVMF XBSP; CA XTSE XTSX XCNQ NEOE; CH XSWX XVTX; CL XSGO; CN XSHG XSHE BJSE XSSC XSEC;
CO XBOG; CY XCYS; CZ XPRA; DE XETR XFRA XSTU XDUS XHAM XHAN XMUN XBER; DK XCSE; EE XTAL; EG XCAI;
ES XMAD XMCE BMEX; FI XHEL; FR XPAR; GB XLON AIMX; GR XATH ASEX; HK XHKG; HR XZAG; HU XBUD;
ID XIDX; IE XDUB XMSM; IL XTAE; IN XBOM XNSE; IS XICE; IT XMIL MTAA; JP XTKS XJPX XNGO;
KE XNAI; KR XKRX XKOS; KW XKUW; KZ AIXK XKAZ; LT XLIT; LU XLUX; LV XRIS; MA XCAS; MX XMEX BIVA;
MY XKLS; NG XNSA; NL XAMS; NO XOSL; NZ XNZE; PE XLIM; PH XPHS; PK XKAR; PL XWAR; PT XLIS;
QA DSMD; RO XBSE; RS XBEL; RU XMOS MISX; SA XSAU; SE XSTO; SG XSES; SI XLJU; SK XBRA; TH XBKK;
TR XIST; TW XTAI ROCO; US XNYS XNAS XNGS XNMS XNCM XASE ARCX BATS IEXG; VN XSTC HSTC; ZA XJSE
"""
COUNTRY_OF = {mic: country for country, *mics in map(str.split, _MICS.split(";")) for mic in mics}


def calendar_of(security: str, day: date, market: Market) -> str | None:
    """The calendar of a security's exchange; None if it names none, or one without a calendar."""
    exchange = market.securities.on(security, day).exchange
    try:
        return exchange if exchange and market.calendars.session(exchange, day) else None
    except CannotCalculate:
        return None
