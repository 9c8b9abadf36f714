export const STATUSES = ['open', 'paid'];
