import type { Messages } from 'lading';

/** Every word that Lading shows or announces. */
export const german: Required<Messages> = {
  loading: (title) => `${title} wird geladen…`,
  slow: 'Das dauert länger als sonst.',
  progress: 'Fortschritt',
  unreachable: 'Der Server ist nicht erreichbar. Prüfen Sie die Verbindung und versuchen Sie es erneut.',
  forbidden: 'Sie haben keinen Zugriff auf diese Seite. Melden Sie sich neu an oder bitten Sie um Zugriff.',
  outdated: 'Die Anwendung wurde aktualisiert. Speichern Sie Ihre Arbeit und laden Sie die Seite neu.',
  unavailable: 'Diese Seite ist gerade nicht verfügbar. Versuchen Sie es später erneut.',
  failed: 'Auf dieser Seite ist ein Fehler aufgetreten. Versuchen Sie es erneut oder wenden Sie sich an den Support.',
  cardFailed: (title) => `${title} konnte nicht angezeigt werden.`,
  incomplete: 'Ein Teil dieser Seite konnte nicht geladen werden.',
  details: 'Technische Details',
  retry: 'Erneut versuchen',
  reload: 'Neu laden',
  close: 'Schließen',
  failureTitle: 'Die Seite konnte nicht geöffnet werden',
  noRoute: (path) => `Unter ${path} gibt es keine Seite. Prüfen Sie die Adresse.`,
  noRouteTitle: 'Seite nicht gefunden',
  preview: (name) => `Vorschau: ${name}`,
  leavePreview: 'Vorschau beenden',
};
