import styles from './badge.module.css';

export const CustomerBadge = ({ name }: { name: string }) => <span className={styles.badge}>{name}</span>;
