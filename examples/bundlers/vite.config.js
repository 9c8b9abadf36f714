// Only `lading build` reads this file. The host is not built by Vite.
import { lading } from 'lading/vite';

export default { plugins: [lading({ shared: ['rxjs'] })] };
